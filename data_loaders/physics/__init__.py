"""What the values themselves show: at rest 1 g, and gravity turning as the gyroscope says."""
