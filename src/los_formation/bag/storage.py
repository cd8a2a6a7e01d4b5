"""One rosbag2 folder in MCAP, with each message's definition embedded."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from los_formation._version import __version__
from los_formation.errors import RunError
from los_formation.locations import data_path

Topic = Callable[[int, bytes], None]  # writes a message, given its time in ns and its CDR


def _typestore() -> Typestore:
    store = get_typestore(Stores.ROS2_JAZZY)
    for path in sorted(data_path("src/los_formation_msgs/msg").glob("*.msg")):
        name = f"los_formation_msgs/msg/{path.stem}"
        store.register(get_types_from_msg(path.read_text(encoding="utf-8"), name))
    return store


def _offered(is_latched: bool) -> Qos:
    """As the live graph offers it, which is how `ros2 bag play` will."""
    unlimited = QosTime(0, 0)
    return Qos(
        history=QosHistory.KEEP_LAST,
        depth=1 if is_latched else 10,
        reliability=QosReliability.RELIABLE,
        durability=QosDurability.TRANSIENT_LOCAL if is_latched else QosDurability.VOLATILE,
        deadline=unlimited,
        lifespan=unlimited,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unlimited,
        avoid_ros_namespace_conventions=False,
    )


class Storage:
    def __init__(self, folder: Path) -> None:
        self._folder, self._types = folder, _typestore()
        # Jazzy reads versions 8 and 9, and earlier releases cannot read the QoS of version 9.
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.set_custom_data("los_formation_version", __version__)
        with self.writing():
            self._writer.open()

    def topic(self, name: str, kind: str, is_latched: bool = False) -> Topic:
        connection = self._writer.add_connection(
            name, kind, typestore=self._types, offered_qos_profiles=[_offered(is_latched)]
        )
        # Padded to whole words, as DDS delivers it.
        return lambda time, data: self._writer.write(connection, time, data + bytes(-len(data) % 4))

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(f"{self._folder}: cannot write the bag: {error.strerror}") from error

    def close(self) -> None:
        """Writes the index and metadata.yaml, without which `ros2 bag` cannot open it."""
        with self.writing():
            self._writer.close()
