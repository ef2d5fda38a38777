"""HDF5, MATLAB and NumPy files → their arrays, numbers and texts by path. Nothing is unpickled."""

import io
import warnings
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from data_loaders import limits
from data_loaders.binary.book import parsing
from data_loaders.errors import LoadError

Place = tuple[str, ...]
Tree = dict[Place, Any]
"""The values are texts, lists of texts, numbers, or arrays that may not be in memory yet."""

_DEEPEST = 16
_SMALL = 1_000  # So many values are read at once, since they may be a rate or a label.


def read_hdf5(stream: IO[bytes], name: str) -> Tree:
    """An attribute stands below the group or array that has it, as if it were a member."""
    import h5py

    tree: Tree = {}

    def visit(path: str, item: Any) -> bool | None:
        place = tuple(filter(None, path.split("/")))
        if place[:1] in (("#refs#",), ("#subsystem#",)):  # MATLAB keeps cells and objects there.
            return None
        # Links are not followed, and neither are arrays whose values lie in other files.
        if isinstance(item, h5py.Dataset) and item.shape is not None:
            if item.external or item.is_virtual:
                return None
            value = item[()] if item.size <= _SMALL and item.dtype.itemsize <= _SMALL else item
            if item.attrs.get("MATLAB_class") == b"char" and value is not item:
                value = "".join(map(chr, np.ravel(value)))
            tree.update(_leaves(place, value))
        for key in item.attrs:
            try:
                tree.update(_leaves((*place, key), item.attrs[key]))
            except (OSError, TypeError):  # h5py cannot represent this attribute.
                continue
        return len(tree) > limits.MAX_ARRAYS or None

    with parsing(name, "HDF5"):
        file = h5py.File(stream, "r")
        visit("", file)
        file.visititems(visit)
    return _checked(tree, name)


def read_matlab(stream: IO[bytes], name: str) -> Tree:
    from scipy.io import loadmat

    if stream.seek(0, io.SEEK_END) > limits.MAX_IN_MEMORY_BYTES:
        raise _too_large(name)
    stream.seek(0)
    with parsing(name, "MATLAB"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        variables = loadmat(stream, simplify_cells=True)
        plain = {key: value for key, value in variables.items() if not key.startswith("__")}
        return _checked(dict(_leaves((), plain)), name)


def read_numpy(stream: IO[bytes], name: str) -> Tree:
    with parsing(name, "NumPy"):
        path = getattr(stream, "name", None) if stream.read(1) != b"P" else None
        stream.seek(0)
        try:
            loaded = np.load(path or stream, mmap_mode="r" if path else None, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                return dict(_leaves(("",), loaded))
        except ValueError as error:
            if "object" not in str(error).lower():
                raise
            raise _pickled(name) from None
        tree: Tree = {}
        if sum(member.file_size for member in loaded.zip.infolist()) > limits.MAX_IN_MEMORY_BYTES:
            raise _too_large(name)
        pickled = False
        for key in loaded.files:
            try:
                tree.update(_leaves(tuple(key.split("/")), loaded[key]))
            except ValueError as error:
                if "object" not in str(error).lower():
                    raise
                pickled = True
        if pickled and not any(np.size(value) > 10 for value in tree.values()):
            raise _pickled(name)
        return _checked(tree, name)


def _leaves(place: Place, value: Any) -> Iterator[tuple[Place, Any]]:
    if len(place) > _DEEPEST:
        return
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves((*place, str(key)), inner)
    elif isinstance(value, bytes | str):
        yield place, _text(value)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.kind in "OSU"):
        items = value if isinstance(value, list) else value.ravel()[: limits.MAX_ARRAYS].tolist()
        if all(isinstance(item, bytes | str) for item in items):
            yield place, _text(items[0]) if len(items) == 1 else [*map(_text, items)]
        else:  # These are MATLAB's cells or arrays of structures, which it counts from 1.
            for number, item in enumerate(items, 1):
                yield from _leaves((*place, f"item {number}"), item)
    elif fields := getattr(getattr(value, "dtype", None), "names", None):
        if value.size * value.dtype.itemsize <= limits.MAX_IN_MEMORY_BYTES:
            yield from _leaves(place, {field: value[field] for field in fields})
    elif isinstance(value, int | float):
        yield place, float(value)
    elif getattr(getattr(value, "dtype", None), "kind", "") in ("f", "i", "u"):
        yield place, float(np.ravel(value)[0]) if value.size == 1 else value
    elif getattr(getattr(value, "dtype", None), "kind", "") == "M":
        yield place, np.asarray(value).astype("datetime64[ns]").astype(np.int64)


def _text(value: bytes | str) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.partition("\0")[0].strip()


def _checked(tree: Tree, name: str) -> Tree:
    if len(tree) > limits.MAX_ARRAYS:
        raise LoadError(
            f"{name} holds more than the limit of {limits.MAX_ARRAYS:,} arrays and attributes. "
            "Save the recording that you need to a file of its own."
        )
    return tree


def _too_large(name: str) -> LoadError:
    return LoadError(
        f"{name} is past the limit of {limits.size_text(limits.MAX_IN_MEMORY_BYTES)} for a file "
        "that must be read whole. Save it as HDF5 (in MATLAB, with -v7.3), which is read in parts."
    )


def _pickled(name: str) -> LoadError:
    return LoadError(
        f"{name} holds pickled Python objects, which are never read, since they could run code. "
        "Save plain arrays of numbers."
    )
