"""The `main.py` of a Lite workbook: our functions and our code, between two marked lines.

Whatever stands outside those lines is the user's, and is never changed.
"""

import base64
import bz2
import hashlib
import json
import re
from functools import cache

from srgm_xl.report.words import LONGEST_TEXT
from srgm_xl.version import __version__

from ...cells.declaration import DECLARATIONS, Declaration
from .reach import LIBRARIES, path_of, reached_sources

ENTRY = "srgm_udfs.hosts.lite.calls"
PYODIDE_VERSION = "0.27.7"
# xlwings Lite itself needs the first four.
REQUIREMENTS = ("xlwings==0.37.8", "python-dotenv", "pyodide-http", "black", *LIBRARIES)
# Public reports differ on whether Excel stores Lite's NAME as _xldudf_NAME or as _xldudf_XLW_NAME.
# We store the second, and also define XLW_NAME, so that the call finds its function in both cases.
STORED_PREFIX = "XLW_"

FIRST_LINE = "# srgm_xl begins here. `srgm-xl refresh` updates this part, so add your own code below its end."
_LAST_LINE = "# srgm_xl ends here. Checksum: "
_OUR_PART = re.compile(
    rf"^{re.escape(FIRST_LINE)}(.*?)^{re.escape(_LAST_LINE)}(\w*)\s*?(?:\n|\Z)", re.S | re.M
)
_LINE_LENGTH = 1000
# Base 85 without the characters that XML escapes, or that Excel reads as an escape (_x0041_).
_UNSAFE, _SAFE = "_&<>", ".,:/"

_START = """
# Version {version}: software reliability growth models. It calculates on your computer and sends nothing.
import base64, bz2, importlib, json, pathlib, sys, tempfile

from xlwings import arg, func

_SRGM_PACKED = '''
{packed}
'''.translate(str.maketrans("{safe}", "{unsafe}", "\\r\\n "))
_SRGM_FILES, _SRGM_HELP = json.loads(bz2.decompress(base64.b85decode(_SRGM_PACKED)))


def _srgm_help(function):
    function.__doc__, arguments = _SRGM_HELP[function.__name__.removeprefix("{prefix}")]
    for name, text in arguments.items():
        function = arg(name, ndim=2, err_to_str=True, doc=text)(function)
    return function


def _srgm(name, *arguments):
    if "{entry}" not in sys.modules:
        folder = tempfile.mkdtemp()
        for path, text in _SRGM_FILES.items():
            file = pathlib.Path(folder, path)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")
        sys.path.insert(0, folder)
    return importlib.import_module("{entry}").call(name, *arguments)

"""


class EditedByUser(Exception):
    """Our part of a main.py is not as we wrote it."""


def with_our_part(main: str) -> str:
    """Return `main` with today's code in place of our older code, or else in front of the user's."""
    before, after = _around_our_part(main)
    return before + our_part() + after


def without_our_part(main: str) -> str:
    return "".join(_around_our_part(main))


def _around_our_part(main: str) -> tuple[str, str]:
    found = _OUR_PART.search(main)
    if found and _checksum(found[1]) == found[2]:
        return main[: found.start()], main[found.end() :]
    if "_SRGM_PACKED" in main or "def _srgm(" in main:
        raise EditedByUser
    return "", main


def _checksum(code: str) -> str:
    """Return a hash that ignores what a formatter changes: spaces, quotes, commas and brackets."""
    return hashlib.sha256(re.sub(r"""[\s"',\\()]""", "", code).encode()).hexdigest()[:12]


@cache
def our_part() -> str:
    declarations = [DECLARATIONS[name] for name in sorted(DECLARATIONS)]
    packed = _packed(
        [carried_files(), {declaration.name: _help(declaration) for declaration in declarations}]
    )
    start = _START.format(
        version=__version__, packed=packed, safe=_SAFE, unsafe=_UNSAFE, prefix=STORED_PREFIX, entry=ENTRY
    )
    functions = (_function(prefix, each) for prefix in ("", STORED_PREFIX) for each in declarations)
    code = "\n".join((start, *functions, ""))
    return f"{FIRST_LINE}{code}{_LAST_LINE}{_checksum(code)}\n"


@cache
def carried_files() -> dict[str, str]:
    """Return the text of each file that a workbook carries, by its path under the import folder."""
    files = {}
    for module, source in reached_sources(ENTRY, "call").items():
        path = path_of(module)
        assert path is not None
        package = module if path.name == "__init__.py" else module.rpartition(".")[0]
        folder = package.replace(".", "/")
        if "importlib.resources" in source:
            for data in sorted([*path.parent.glob("*.csv"), *path.parent.glob("*.json")]):
                files[f"{folder}/{data.name}"] = data.read_text(encoding="utf-8")
        files[f"{folder}/{path.name}"] = source
    return files


def _packed(content: object) -> str:
    # bzip2 packs our source best, is part of Pyodide, and unlike zlib gives the same bytes everywhere.
    compressed = bz2.compress(json.dumps(content, ensure_ascii=False).encode())
    text = base64.b85encode(compressed).decode().translate(str.maketrans(_UNSAFE, _SAFE))
    return "\n".join(text[start : start + _LINE_LENGTH] for start in range(0, len(text), _LINE_LENGTH))


def _help(declaration: Declaration) -> tuple[str, dict[str, str]]:
    arguments = {argument.name: argument.help[:LONGEST_TEXT] for argument in declaration.arguments}
    return declaration.summary[:LONGEST_TEXT], arguments


def _function(prefix: str, declaration: Declaration) -> str:
    parameters = ", ".join(f"{a.name}=None" if a.optional else a.name for a in declaration.arguments)
    passed = ", ".join((f'"{declaration.name}"', *(a.name for a in declaration.arguments)))
    return f"@func\n@_srgm_help\ndef {prefix}{declaration.name}({parameters}):\n    return _srgm({passed})\n"
