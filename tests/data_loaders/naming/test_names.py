import pytest

from data_loaders.naming.names import read_name
from data_loaders.naming.paths import read_path


@pytest.mark.parametrize(
    ("name", "quantity", "unit", "owner"),
    [
        ("Acc_X", "acc", None, ""),
        ("ax", "acc", None, ""),
        ("AccX(g)", "acc", "g", ""),
        (" Gyro-X (d/s)", "gyr", "deg/s", ""),
        ("AsX(°/s)", "gyr", "deg/s", ""),
        ("gyr_x_rad_s", "gyr", "rad/s", ""),
        ("acc_x_mg", "acc", "mg", ""),
        ("Acceleration x (m/sÂ²)", "acc", "m/s²", ""),
        ("Acceleration with g x [m s^-2]", "acc", "m/s²", ""),
        ("Accélération x （m/s2）", "acc", "m/s²", ""),
        ("ACCELEROMETERACCELERATIONX(G)", "acc", "g", ""),
        ("motionRotationRateX(rad/s)", "gyr", "rad/s", ""),
        ("motionGravityX(G)", "gravity", "g", ""),
        ("accelerationIncludingGravity.x", "acc", None, ""),
        ("Upper/Angular Velocity/X", "gyr", None, "Upper"),
        ("left_shin_acc_x", "acc", None, "left_shin"),
        ("leftaccx", "acc", None, "left"),
        ("A_acc_x", "acc", None, "A"),
        ("imu2_ax", "acc", None, "imu2"),
        ("Acc X (wrist)", "acc", None, "wrist"),
        ("Shimmer_40AC_Accel_LN_X_CAL", "acc", None, "Shimmer_40AC"),
        ("Mini sensor 10: ACC.X 10", "acc", None, "Mini sensor 10"),
        ("角速度X(°/s)", "gyr", "deg/s", ""),
        ("Magnetometer X (G)", "magnetic field", "g", ""),
        ("Angular acceleration X", "other signals", None, ""),
        ("x-axis (g)", None, "g", ""),
    ],
)
def test_the_meaning_of_an_axis(name, quantity, unit, owner):
    meaning = read_name(name)
    assert (meaning.quantity, meaning.axis, meaning.unit, meaning.owner) == (
        quantity,
        "x",
        unit,
        owner,
    )


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("t", None),
        ("X[s]", "s"),
        ("epoc (ms)", "ms"),
        ("timestampNs", "ns"),
        ("Zeit in µs", "µs"),
        ("seconds_elapsed", "s"),
        ("ACC X Time Series (s)", "s"),
        ("time (+01:00)", None),
    ],
)
def test_the_meaning_of_a_time(name, unit):
    meaning = read_name(name)
    assert (meaning.is_time, meaning.axis, meaning.unit) == (True, None, unit)


@pytest.mark.parametrize("name", ["max", "accuracy", "index", "day", "status"])
def test_ordinary_words_are_no_axes(name):
    assert read_name(name).axis is None


@pytest.mark.parametrize(
    ("path", "subject", "exercise", "start"),
    [
        ("study/s3/e6/knee", "s3", "e6", None),
        ("patient_07/squats/2024-03-14/knee", "patient_07", "squats", "2024-03-14 00:00:00"),
        ("S1_E3_R", "S1", "E3", None),
        ("patient data/E4/wrist_E4_20240314_113000", None, "E4", "2024-03-14 11:30:00"),
        ("logfile_D4-22-CD-00-E4-2B", None, None, None),
    ],
)
def test_details_from_a_path(path, subject, exercise, start):
    facts = read_path(tuple(path.split("/")))
    assert (facts.subject, facts.exercise, str(facts.started_at)) == (subject, exercise, str(start))
