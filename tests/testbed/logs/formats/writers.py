"""Writes a journey in each format, with that format's own library. Each returns the file and its `[log]` table."""

import zipfile

import numpy as np

from tests.testbed.logs.journey import IMU, as_csv

GROUPS = {"accelerometer": IMU[:3], "gyro": IMU[3:], "axle": ("wheel",), "receiver": ("gnss_speed",)}


def grouped(log):
    """One table for each sensor, with only the rows in which it has a sample."""
    for group, names in GROUPS.items():
        kept = ~np.isnan(log[names[0]])
        yield group, {name: log[name][kept] for name in ("t", *names)}


def parquet(folder, log):
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = {name: pa.array(log[name], from_pandas=True) for name in ("wheel", "gnss_speed")}
    columns["imu"] = pa.StructArray.from_arrays([log[name] for name in IMU], IMU)
    columns["when"] = pa.array(np.round(log["t"] * 1e6).astype(int) * 1000, pa.timestamp("ns", "Europe/Madrid"))
    columns["remark"] = pa.array(["dry"] * len(log["t"]))
    pq.write_table(pa.table(columns), folder / "log.parquet", row_group_size=50)
    return folder / "log.parquet", {"columns": {"t": "when"}}


def xlsx(folder, log):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["About this run"])
    book.create_sheet("blank")
    sheet = book.create_sheet("data")
    for row in (['Run "7"\nnorthbound'], [], list(log)[:-1]):
        sheet.append(row)
    for row in zip(*(column.tolist() for column in list(log.values())[:-1]), strict=True):
        sheet.append([None if value != value else value for value in row])
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx", {}


def mat_structs(folder, log):
    from scipy.io import savemat

    savemat(folder / "log.mat", dict(grouped(log)) | {"driver": "nobody", "rate": 20}, do_compression=True)
    return folder / "log.mat", {}


def mat_7_3_matrix(folder, log):
    import h5py

    with h5py.File(folder / "log.mat", "w", userblock_size=512) as file:
        file["data"] = np.array(list(log.values()))  # MATLAB stores a matrix transposed
    with (folder / "log.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return folder / "log.mat", {"columns": {name: f"data.{n}" for n, name in enumerate(list(log)[:-1], 1)}}


def mdf(folder, log):
    from asammdf import MDF, Signal

    with MDF(version="4.10") as file:
        for group, columns in grouped(log):
            if group != "axle":
                file.append([Signal(columns[name], columns["t"], name=name) for name in GROUPS[group]], acq_name=group)
        missing = np.isnan(log["wheel"])
        file.append(Signal(np.where(missing, 99, log["wheel"]), log["t"], "m/s", "v_axle", invalidation_bits=missing))
        file.save(folder / "log.mf4", compression=1)
    return folder / "log.mf4", {"columns": {"wheel": "v_axle"}}


def _bag(writer, store, log):
    types, is_ros_1 = store.types, "seq" in store.types["std_msgs/msg/Header"].__dataclass_fields__
    vector, twist = types["geometry_msgs/msg/Vector3"], types["geometry_msgs/msg/Twist"]
    level, unknown = types["geometry_msgs/msg/Quaternion"](0, 0, 0, 1), np.zeros(9)
    pose = types["geometry_msgs/msg/Pose"](types["geometry_msgs/msg/Point"](0, 0, 0), level)
    kinds = {"/imu/data": "sensor_msgs/msg/Imu", "/odom": "nav_msgs/msg/Odometry"}
    kinds |= {"/gps/vel": "geometry_msgs/msg/TwistStamped"}
    with writer:
        topics = {topic: writer.add_connection(topic, kind, typestore=store) for topic, kind in kinds.items()}
        for t, ax, ay, az, gx, gy, gz, wheel, gnss, _ in zip(*log.values(), strict=True):
            stamp = round(t * 1e6) * 1000
            time = types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
            header = types["std_msgs/msg/Header"](*[0][:is_ros_1], time, "")
            fields = {"/imu/data": (level, unknown, vector(gx, gy, gz), unknown, vector(ax, ay, az), unknown)}
            if wheel == wheel:
                moving = twist(vector(wheel, 0, 0), vector(0, 0, 0))
                fields["/odom"] = (
                    "",
                    types["geometry_msgs/msg/PoseWithCovariance"](pose, np.zeros(36)),
                    types["geometry_msgs/msg/TwistWithCovariance"](moving, np.zeros(36)),
                )
            if gnss == gnss:
                fields["/gps/vel"] = (twist(vector(gnss, 0, 0), vector(0, 0, 0)),)
            for topic, values in fields.items():
                serialise = store.serialize_ros1 if is_ros_1 else store.serialize_cdr
                late = 400_000_000 if topic == "/gps/vel" else 3_000_000
                writer.write(topics[topic], stamp + late, serialise(types[kinds[topic]](header, *values), kinds[topic]))
    return {"columns": {"gnss_speed": "/gps/vel/twist/linear/x"}}


def ros_1(folder, log):
    from rosbags.rosbag1 import Writer
    from rosbags.typesys import Stores, get_typestore

    return folder / "log.bag", _bag(Writer(folder / "log.bag"), get_typestore(Stores.ROS1_NOETIC), log)


def ros_2(folder, log, storage="SQLITE3"):
    from rosbags.rosbag2 import StoragePlugin, Writer
    from rosbags.typesys import Stores, get_typestore

    writer = Writer(folder / "bag", version=9, storage_plugin=StoragePlugin[storage])
    return folder / "bag", _bag(writer, get_typestore(Stores.ROS2_HUMBLE), log)


def ros_2_mcap_alone(folder, log):
    bag, settings = ros_2(folder, log, "MCAP")
    return next(bag.glob("*.mcap")), settings


def phone(folder, log):
    """As Sensor Logger exports it, with the phone's top towards the front."""
    tables = dict(grouped(log))

    def table(group, **columns):
        t = tables[group]["t"]
        return as_csv({"time": np.round(t * 1e6).astype(int) * 1000, "seconds_elapsed": t} | columns)

    with zipfile.ZipFile(folder / "log.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("run/TotalAcceleration.csv", table("accelerometer", z=log["az"], y=log["ax"], x=-log["ay"]))
        archive.writestr("run/Gyroscope.csv", table("gyro", z=log["gz"], y=log["gx"], x=-log["gy"]))
        archive.writestr("run/Axle.csv", table("axle", wheel=tables["axle"]["wheel"]))
        lost = f"0,{log['t'][-1]},-1\n"
        archive.writestr("run/Location.csv", table("receiver", speed=tables["receiver"]["gnss_speed"]) + lost)
        archive.writestr("run/Annotation.csv", "")
        archive.writestr("run/Metadata.csv", "version,device name\n3,phone\n")
        archive.writestr("__MACOSX/run/._Gyroscope.csv", bytes(range(32)))
    columns = {"gnss_speed": "Location.speed"}
    for kind, member in (("a", "TotalAcceleration"), ("g", "Gyroscope")):
        columns |= {f"{kind}x": f"{member}.y", f"{kind}y": f"-{member}.x", f"{kind}z": f"{member}.z"}
    return folder / "log.zip", {"columns": columns}


STEP = 2.0**-12  # of every signal; a power of two, so that the DBC's scaling is exact
DBC = 'VERSION ""\n' + "".join(
    f"BO_ {number} {group.title()}: 8 Unit\n"
    + "".join(f' SG_ {name} : {21 * n}|21@1- ({STEP},0) [-200|200] "" Unit\n' for n, name in enumerate(names))
    for number, (group, names) in enumerate(GROUPS.items(), 1)
)


def _can(name):
    def write(folder, log):
        import can
        import cantools

        (folder / "bus.dbc").write_text(DBC)
        database = cantools.database.load_string(DBC)
        with can.Logger(folder / name) as logger:
            for row, t in enumerate(log["t"].tolist()):
                logger(can.Message(timestamp=t, arbitration_id=0x99, is_extended_id=False, data=b"\1", channel=0))
                for message in database.messages[::-1]:
                    values = {signal.name: log[signal.name][row] for signal in message.signals}
                    if not np.isnan(list(values.values())).any():
                        frame = {"arbitration_id": message.frame_id, "data": message.encode(values)}
                        logger(can.Message(timestamp=t, is_extended_id=False, channel=0, **frame))
        return folder / name, {"dbc": "bus.dbc"}

    return write


WRITERS = {each.__name__: each for each in (parquet, xlsx, mat_structs, mat_7_3_matrix, mdf, phone)}
WRITERS |= {each.__name__: each for each in (ros_1, ros_2, ros_2_mcap_alone)}
WRITERS |= {"candump": _can("can.log"), "candump_gz": _can("can.log.gz"), "asc": _can("can.asc")}
WRITERS |= {"blf": _can("can.blf"), "mdf_frames": _can("can.mf4")}
