"""What the sensors did: filters, the working rate, and idle segments."""
