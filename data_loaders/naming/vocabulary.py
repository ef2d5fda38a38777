"""The words that makers and people use in the names of columns and files."""

import re
import unicodedata

# Role: words. Words may run together in a name, as in "motionuseraccelerationx".
_ROLES = {
    "axis": "x y z",
    "acc": "acc acce accl accel accelero acceleration accelerations accelerometer accelerometers "
    "gforce beschleunigung beschleunigungssensor aceleracion aceleracao acelerometro "
    "accelerazione accelerometre accelerometro versnelling przyspieszenie zrychleni "
    "ускорение акселерометр 加速度计 加速度 가속도",
    "gyr": "gyr gyro gyros gyroscope gyroscopes gyroskop giroscopio gyroscoop zyroskop omega "
    "drehrate winkelgeschwindigkeit гироскоп 角速度 陀螺仪 ジャイロ 자이로 각속도",
    "gravity": "gravity grav schwerkraft gravedad gravite 重力",
    "magnetic field": "mag magn magnet magnetic magnetometer magnetfeld compass 磁场",
    "orientation": "quat quaternion euler angle angles orientation ori roll pitch yaw heading "
    "attitude mat matrix 角度 四元数",
    "position": "location latitude longitude altitude gps pos displacement",
    "other signals": "emg ecg ppg gsr pressure barometer temperature battery pedometer altimeter",
    "turning": "angular ang rotation rot",
    "speed": "rate velocity vel speed",
    "derived": "bias drift jerk mean std variance covariance accuracy counts absolute",
    "free": "free linear lin user dynamic without ohne sans earth "
    "lineare lineal lineaire 线性 線形",
    "total": "total with including mit avec",
    "second choice": "uncal uncalibrated raw highg",
    "wide range": "wr",
    "increment": "increment",
    "time": "time timestamp timestamps datetime stamp epoch epoc unix elapsed clock date zeit "
    "zeitstempel uhrzeit datum temps tiempo tempo tijd tid czas cas время 时间 時間 時刻 시간",
    "time unit": "ms us ns sec secs second seconds millis milliseconds micros microseconds "
    "nanos nanoseconds",
    "counter": "counter index packet frame sample samples seq sequence",
    "filler": "axis axes achse cal calibrated ln motion array value values data field body "
    "reading readings "
    "imu inertial and sensor sensors lowg logging since reboot series in 轴 軸",
}


def fold(text: str) -> str:
    """Lower case without accents."""
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


ROLES = {fold(word): role for role, words in _ROLES.items() for word in words.split()}

# Letters that stand for a quantity only beside an axis, as in "ax" or "gFx".
SHORT_FORMS = {
    **dict.fromkeys(["a", "gf"], "acc"),
    **dict.fromkeys(["w", "g", "as", "ω"], "gyr"),
    **dict.fromkeys(["m", "b", "h"], "magnetic field"),
    "q": "orientation",
}

# Words of other scripts, which need no spaces around them.
FOREIGN_WORDS = re.compile(
    "|".join(w for words in _ROLES.values() for w in words.split() if w[0] > "z" and len(w) > 1),
    re.IGNORECASE,
)

_BODY_PARTS = (
    "head neck chest sternum trunk torso back lumbar sacrum pelvis waist hip "
    "shoulder arm upperarm forearm elbow wrist hand "
    "thigh femur knee shin shank calf tibia leg ankle foot heel"
)
BODY_PARTS = frozenset(_BODY_PARTS.split())
SIDES = frozenset(["left", "right", "l", "r", "upper", "lower"])
