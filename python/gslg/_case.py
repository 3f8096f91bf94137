"""The library's case: it owns the mesh and the solver, and every call on them passes through here."""

import ctypes
import inspect
import logging
import operator
import os
import re
import signal
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from ctypes import c_void_p
from types import FrameType
from typing import Any

from ._document import Document
from ._errors import BadInput, Error, RunWarning
from ._fields import ArrayField, FunctionField
from ._library import APPEND_TO_LIST, MeshInfo, call, decode, encode, functions
from ._mesh import create_mesh

Source = str | os.PathLike[str] | Mapping[str, Any]

_MOST_THREADS = 1024
_DICT = "<dict>"


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """A KeyboardInterrupt at the start of a callback would be lost, and its values with it."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    frames: list[FrameType | None] = []
    signal.signal(signal.SIGINT, lambda _, frame: frames.append(frame))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if frames:
            handler(signal.SIGINT, frames[0])


def _depth_of_caller() -> int:
    """The `stacklevel` that leads a warning out of this package."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth


class Case:
    def __init__(self, source: Source, overrides: Mapping[str, Any], threads: int | None) -> None:
        self.handle = c_void_p()
        self.mesh, self.solver, self.mesh_info = c_void_p(), c_void_p(), MeshInfo()
        self._destroy = functions["case_destroy"]
        self._busy = threading.Lock()
        self._lines: list[bytes] = []
        self._functions: list[FunctionField] = []
        self._temporary = ""
        if threads is not None and not 1 <= operator.index(threads) <= _MOST_THREADS:
            raise BadInput(f"cannot use {threads} threads; use 1 to {_MOST_THREADS}")
        with ExitStack() as files:
            document = Document(files)
            self._read(document, source, overrides, threads or 0)
            self._furnish(document, threads or 0)
        self.call("case_get_solver", self.handle, ctypes.byref(self.solver))

    def _read(self, document: Document, source: Source, overrides: Mapping[str, Any], threads: int) -> None:
        document.choose_mesh(overrides.get("mesh", source.get("mesh") if isinstance(source, Mapping) else None))
        if document.foreign:
            self._temporary = str(document.foreign.mesh_path.parent)
        if isinstance(source, Mapping):
            origin = [encode(_DICT), encode(document.write(source))]
        else:
            origin = [encode(source)]
        assignments = [encode(f"{key}={document.write(value, tuple(key.split('.')))}")
                       for key, value in overrides.items()]
        self._call("case_parse" if isinstance(source, Mapping) else "case_read", *origin,
                   (ctypes.c_char_p * (len(assignments) + 1))(*assignments), threads, APPEND_TO_LIST, self._lines,
                   ctypes.byref(self.handle))

    def _furnish(self, document: Document, threads: int) -> None:
        self._functions = list(document.functions.values())
        fields: dict[str, ArrayField | FunctionField] = {**document.functions}
        if document.foreign:
            document.foreign.write(document.arrays)
        else:
            fields.update(document.arrays)
        if document.mesh:
            call("case_give_mesh", self.handle, create_mesh(document.mesh, threads))
        self.call("case_get_mesh", self.handle, ctypes.byref(self.mesh))
        call("mesh_get_info", self.mesh, ctypes.byref(self.mesh_info))
        for name, field in fields.items():
            handle = field.create(self.mesh, self.mesh_info)
            try:
                self.call("case_set_field", self.handle, encode(name), handle)
            finally:
                functions["field_destroy"](handle)

    def _translate(self, text: str) -> str:
        """Without the places that the user has never seen: a dict's columns, and temporary files."""
        if self._temporary:
            text = re.sub(re.escape(self._temporary) + r"/mesh\.\w+", "the mesh given", text)
        return re.sub(_DICT + r"(:\d+:\d+)?", "case", text)

    def _call(self, name: str, *arguments: object) -> None:
        for function in self._functions:
            function.failure = None
        try:
            call(name, *arguments)
        except Error as error:
            for function in self._functions:
                if function.failure:
                    raise function.failure from None
            raise type(error)(self._translate(str(error))) from None

    def call(self, name: str, *arguments: object) -> None:
        """As the library's `call`, but it takes its turn, and passes on the warnings and notes."""
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("the solver is in another call; calls on one solver must not overlap")
        try:
            if not self.handle:
                raise BadInput("the solver is closed")
            if self._functions:
                with _interrupt_deferred():
                    self._call(name, *arguments)
            else:
                self._call(name, *arguments)
        finally:
            self._busy.release()
            while self._lines:
                kind, _, text = self._translate(decode(self._lines.pop(0))).partition(": ")
                if kind == "warning":
                    warnings.warn(text, RunWarning, _depth_of_caller())
                else:
                    logging.getLogger("gslg").info("%s", text)

    def names(self, function: str) -> list[str]:
        """Those that gslg_FUNCTION gives, up to its NULL."""
        names: list[str] = []
        while (name := functions[function](self.handle, len(names))) is not None:
            names.append(decode(name))
        return names

    def close(self) -> None:
        if not self._busy.acquire(blocking=False):
            raise RuntimeError("the solver is in another call, and cannot be closed")
        try:
            handle, self.handle = self.handle, c_void_p()
            self._destroy(handle)
        finally:
            self._busy.release()

    def __del__(self) -> None:
        self._destroy(self.handle)
