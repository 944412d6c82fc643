"""The parts of an xlsx file, and saving it in one step. Only a part whose XML has changed is written anew."""

import contextlib
import copy
import errno
import io
import os
import posixpath
import re
import shutil
import stat
import sys
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple
from urllib.parse import unquote

from lxml import etree

from srgm_xl.diagnostics import Finding, SrgmError

Element = Any

# The usual compression would take seconds on a long export.
_LARGE_PART, _FASTEST = 1_000_000, 2
_HUGE_PART = 10_000_000
_PARSER = etree.XMLParser(resolve_entities=False, huge_tree=True)
_CONTENT_TYPES = "[Content_Types].xml"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_OWN_DECLARATION = re.compile(rb"<\?xml[^>]*UTF-8[^>]*>\s*", re.I)
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'


@contextlib.contextmanager
def _unless_damaged() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise SrgmError(Finding("workbook_damaged")) from None


class Link(NamedTuple):
    """`target` is a part's name or, for a link that leaves the file, an address."""

    kind: str
    target: str


class _Tree(NamedTuple):
    root: Element
    declaration: bytes
    as_read: bytes


class Package:
    """Parts stay compressed until they are asked for. A long export's sheet takes 40 MB as XML."""

    def __init__(self, content: bytes) -> None:
        with _unless_damaged():
            archive = zipfile.ZipFile(io.BytesIO(content))
        self._entries = {entry.filename: entry for entry in archive.infolist()}
        self._archive_of = dict.fromkeys(self._entries, archive)
        self._trees: dict[str, _Tree] = {}
        self._original: bytes | None = content

    @property
    def parts(self) -> list[str]:
        return [*self._entries]

    @property
    def workbook(self) -> str:
        return next(iter(self.related("", "officeDocument").values()), "xl/workbook.xml")

    def content(self, part: str) -> bytes:
        """Return a part, with the changes that were made to its XML so far."""
        return self._changed(part) or self.stored(part)

    def stored(self, part: str) -> bytes:
        """Return a part as it was read or last replaced."""
        self._copy(part, output := io.BytesIO())
        return output.getvalue()

    def _copy(self, part: str, output: IO[bytes]) -> None:
        if part not in self._entries:
            raise SrgmError(Finding("part_missing", part=part))
        with _unless_damaged(), self._archive_of[part].open(part) as stream:
            shutil.copyfileobj(stream, output)

    def xml(self, part: str) -> Element:
        """Return the part's root element. Changes to it are saved."""
        if part not in self._trees:
            try:
                root = etree.fromstring(stored := self.stored(part), _PARSER)
            except etree.XMLSyntaxError:
                raise SrgmError(Finding("part_damaged", part=f"its part {part}")) from None
            own = _OWN_DECLARATION.match(stored)
            self._trees[part] = _Tree(root, own[0] if own else _DECLARATION, _serialised(root))
        return self._trees[part].root

    def _changed(self, part: str) -> bytes | None:
        if (tree := self._trees.get(part)) and (xml := _serialised(tree.root)) != tree.as_read:
            return tree.declaration + xml
        return None

    def replace(self, part: str, content: bytes) -> None:
        """Set a part's content, or add the part. An element that `xml` gave for it no longer counts."""
        method = zipfile.ZIP_DEFLATED if len(content) > _HUGE_PART else zipfile.ZIP_STORED
        with zipfile.ZipFile(output := io.BytesIO(), "w", method, compresslevel=_FASTEST) as archive:
            archive.writestr(part, content)
        if part not in self._entries:
            self._entries[part] = zipfile.ZipInfo(part)
            self._entries[part].compress_type = zipfile.ZIP_DEFLATED
        self._archive_of[part], self._original = zipfile.ZipFile(output), None
        self._trees.pop(part, None)

    def links(self, part: str) -> dict[str, Link]:
        """Return what a part links to, by link id. The package itself is part ""."""
        if _links_part(part) not in self._entries:
            return {}
        found = {}
        for link in self.xml(_links_part(part)).iterfind("{*}Relationship"):
            target = unquote(link.get("Target", ""))
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target))[1:]
            found[link.get("Id")] = Link(link.get("Type", "").rpartition("/")[2], target)
        return found

    def related(self, part: str, kind: str) -> dict[str, str]:
        """Return the parts of one kind that a part links to, by link id."""
        links = self.links(part).items()
        return {
            name: link.target for name, link in links if link.kind == kind and link.target in self._entries
        }

    def link(self, part: str, link_type: str, target: str, **attributes: str) -> str:
        """Return the id of a new link from a part."""
        taken = self.links(part)
        link_id = next(name for number in count(1) if (name := f"rId{number}") not in taken)
        if _links_part(part) not in self._entries:
            self.replace(_links_part(part), _NO_LINKS)
        links = self.xml(_links_part(part))
        add_child(links, "Relationship", None, Id=link_id, Type=link_type, Target=target, **attributes)
        return link_id

    def add(self, name: str, xml: str, content_type: str, owner: str, link_type: str) -> tuple[str, str]:
        """Return a new part's name, and the id of its `owner`'s link. `name` may hold {} for a number."""
        part = next(free for number in count(1) if (free := name.format(number)) not in self._entries)
        self.replace(part, _DECLARATION + xml.encode())
        add_child(self.xml(_CONTENT_TYPES), "Override", PartName=f"/{part}", ContentType=content_type)
        target = posixpath.relpath(f"/{part}", posixpath.dirname(f"/{owner}"))
        return part, self.link(owner, link_type, target)

    def remove(self, part: str, owner: str) -> None:
        """Remove a part, its own links, and the link to it from `owner`."""
        links, listed, types = self.links(owner), self.xml(_links_part(owner)), self.xml(_CONTENT_TYPES)
        listed[:] = [link for link in listed.iterfind("{*}*") if links[link.get("Id")].target != part]
        types[:] = [entry for entry in types if entry.get("PartName") != f"/{part}"]
        for name in (part, _links_part(part)):
            self._entries.pop(name, None)
            self._trees.pop(name, None)

    def to_bytes(self) -> bytes:
        if self._original is not None and not any(map(self._changed, self._trees)):
            return self._original
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=_FASTEST) as archive:
            for part, entry in self._entries.items():
                if changed := self._changed(part):
                    archive.writestr(copy.copy(entry), changed)
                    continue
                # Only a part that is given by its name gets the archive's level of compression.
                is_large = self._archive_of[part].getinfo(part).file_size > _LARGE_PART
                with archive.open(part if is_large else copy.copy(entry), "w") as stream:
                    self._copy(part, stream)
        return output.getvalue()


def _serialised(root: Element) -> bytes:
    return bytes(etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=False))


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def add_child(parent: Element, tag: str, index: int | None = None, **attributes: str) -> Element:
    """Return a new element in its parent's namespace, at the end unless `index` says where."""
    child = etree.SubElement(parent, parent.tag[: parent.tag.index("}") + 1] + tag, attributes)
    if index is not None:
        parent.insert(index, child)
    return child


def remove_children(parent: Element, *tags: str) -> None:
    for child in list(parent.iterchildren(*(f"{{*}}{tag}" for tag in tags))):
        parent.remove(child)


_NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def check_replaceable(path: Path) -> None:
    """Refuse a file that is read-only, or open in a program whose next save would undo our work."""
    for name in dict.fromkeys((path, path.resolve())):
        for marker, program in ((f"~${name.name}", "Excel"), (f".~lock.{name.name}#", "LibreOffice")):
            if os.path.lexists(name.with_name(marker)):
                raise SrgmError(
                    Finding("workbook_open", path=path, program=program, lock=name.with_name(marker))
                )
    if not (path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) and os.access(path, os.W_OK)):
        raise SrgmError(Finding("workbook_read_only", path=path))
    if _is_locked(path):
        raise SrgmError(Finding("workbook_locked", path=path))


def _is_locked(path: Path) -> bool:
    try:
        with path.open("r+b") as stream:
            if sys.platform != "win32":
                import fcntl

                for lock in (fcntl.flock, fcntl.lockf):
                    lock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    lock(stream, fcntl.LOCK_UN)
    except OSError as error:
        # Any other error means a file system that has no locks.
        return error.errno in (errno.EAGAIN, errno.EACCES)
    return False


def save(path: Path, content: bytes, replacing: bytes | None = None) -> None:
    """Write `content`, through any symbolic link. If given, `replacing` is what must still be there."""
    target = path.resolve()
    draft = target.with_name(f".srgm-xl-{uuid.uuid4().hex[:12]}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                _copy_access(target, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            check_replaceable(path)
        if replacing is not None and target.read_bytes() != replacing:
            raise SrgmError(Finding("workbook_saved_meanwhile", path=path))
        draft.replace(target)
    except OSError as error:
        no_space, no_folder = error.errno in _NO_SPACE, error.errno == errno.ENOENT
        problem = Finding(
            "not_saved", path=path, reason=error.strerror, no_space=no_space, no_folder=no_folder
        )
        raise SrgmError(problem) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _copy_access(original: Path, draft: Path) -> None:
    """Owner, group, mode and access lists, as far as this user and this file system allow."""
    if sys.platform != "win32":
        status = original.stat()
        for owner in (-1, status.st_uid):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, status.st_gid)
    with contextlib.suppress(OSError):
        shutil.copystat(original, draft)
