"""The parts of an xlsx file that tie it to a host: the add-in's link, or Lite's code."""

import html
import json
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import PureWindowsPath

from srgm_udfs.cells.declaration import DECLARATIONS
from srgm_udfs.hosts.excel.paths import ADD_IN_NAME, add_in_file
from srgm_udfs.hosts.lite import main_file
from srgm_xl.diagnostics import Finding

from ..xlsx.package import Element, Package, add_child
from .formulas import LITE_PREFIX, with_link_numbers

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
LINK_ID = f"{{{RELATIONSHIPS}}}id"

# Cells, charts, defined names, conditional formats, data validation and tables.
_ELEMENT = re.compile(
    rb"<(?:\w+:)?(?:f|formula[12]?|definedName|calculatedColumnFormula|totalsRowFormula)"
    rb"(?P<attributes>(?:\s+[\w:]+=(?:\"[^\"]*\"|'[^']*'))*)\s*>(?P<formula>[^<]+)"
)
# Buttons, text boxes and embedded objects may point into another workbook too.
_TAG_WITH_LINK = re.compile(rb'<[^<>]*="\'?\[\d[^<>]*>')
_ATTRIBUTE = re.compile(rb'(?P<attributes>)\s(?:macro|link|textlink|fmla\w+)="(?P<formula>[^"]+)')
_IS_ARRAY = re.compile(rb"\st=[\"']array")
_WITHOUT_FORMULAS = ("xl/externalLinks/", "xl/webextensions/", "xl/sharedStrings", "xl/pivotCache/")

# Takes a formula and whether it is an array formula.
Change = Callable[[str, bool], str]


def _parts_with_formulas(package: Package) -> list[str]:
    return [
        name
        for name in package.parts
        if name.startswith("xl/") and name.endswith(".xml") and not name.startswith(_WITHOUT_FORMULAS)
    ]


def formulas(package: Package, matching: re.Pattern[bytes]) -> Iterator[str]:
    for name in _parts_with_formulas(package):
        for found in _ELEMENT.finditer(package.content(name)):
            if matching.search(found["formula"]):
                yield html.unescape(found["formula"].decode())


def change_formulas(package: Package, matching: re.Pattern[bytes], change: Change) -> None:
    """Change each formula in which `matching` is found."""
    changed = partial(_changed, matching, change)
    for name in _parts_with_formulas(package):
        content = _ELEMENT.sub(changed, before := package.content(name))
        if b'="[' in content or b"=\"'[" in content:
            content = _TAG_WITH_LINK.sub(lambda tag: _ATTRIBUTE.sub(changed, tag[0]), content)
        if content != before:
            package.replace(name, content)


def _changed(matching: re.Pattern[bytes], change: Change, found: re.Match[bytes]) -> bytes:
    if not matching.search(found["formula"]):
        return found[0]
    old = html.unescape(found["formula"].decode())
    new = change(old, bool(_IS_ARRAY.search(found["attributes"])))
    if new == old:
        return found[0]
    return found[0].removesuffix(found["formula"]) + html.escape(new, quote=False).encode()


_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
_REFERENCES = "{*}externalReferences/{*}externalReference"
_ANY_LINK = re.compile(rb"\[\d+\]")


def add_in_path() -> str:
    """Return the add-in's path. If it is not installed, its name: the add-in repairs the link on opening."""
    return str(add_in_file()) if "APPDATA" in os.environ and add_in_file().is_file() else ADD_IN_NAME


def add_link(package: Package, add_in: str, functions: Iterable[str]) -> int:
    """Return the number of a new link to these functions of the add-in."""
    names = "".join(f'<definedName name="{name}"/>' for name in sorted(functions))
    xml = (
        '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<externalBook xmlns:r="{RELATIONSHIPS}" r:id="rId1"><definedNames>{names}</definedNames>'
        "</externalBook></externalLink>"
    )
    part, link_id = package.add(
        "xl/externalLinks/externalLink{}.xml",
        xml,
        _CONTENT_TYPE,
        package.workbook,
        f"{RELATIONSHIPS}/externalLink",
    )
    package.link(part, f"{RELATIONSHIPS}/externalLinkPath", _address(add_in), TargetMode="External")
    workbook = package.xml(package.workbook)
    references = workbook.find("{*}externalReferences")
    if references is None:
        *_, before = workbook.iterchildren("{*}sheets", "{*}functionGroups")
        before.addnext(references := add_child(workbook, "externalReferences"))
    add_child(references, "externalReference").set(LINK_ID, link_id)
    return len(references)


def _address(add_in: str) -> str:
    """As Excel writes it: backslashes and letters stay, and only what would end an address is escaped."""
    escaped = re.sub(r"[% #\[\]^`{}]", lambda found: f"%{ord(found[0]):02X}", add_in)
    return escaped if add_in == ADD_IN_NAME else f"file:///{escaped.removeprefix('/')}"


def _add_in_links(package: Package) -> dict[int, str]:
    """Return the part of each link to any copy of the add-in, by the link's number."""
    links = package.links(package.workbook)
    return {
        number: link.target
        for number, reference in enumerate(package.xml(package.workbook).findall(_REFERENCES), 1)
        if (link := links.get(reference.get(LINK_ID))) and _leads_to_add_in(package, link.target)
    }


def set_link_question(package: Package) -> None:
    """Spare the user Excel's question about updating links, unless other links would then go out of date."""
    if not (ours := _add_in_links(package)):
        return
    workbook = package.xml(package.workbook)
    if len(workbook.findall(_REFERENCES)) > len(ours):
        _ask_about_links(workbook)
        return
    properties = workbook.find("{*}workbookPr")
    if properties is None:
        earlier = list(workbook.iterchildren("{*}fileVersion", "{*}fileSharing"))
        workbook.insert(len(earlier), properties := add_child(workbook, "workbookPr"))
    properties.set("updateLinks", "never")


def _ask_about_links(workbook: Element) -> None:
    for properties in workbook.iterfind("{*}workbookPr[@updateLinks='never']"):
        del properties.attrib["updateLinks"]


def remove_unused_links(package: Package) -> None:
    """Remove each link to any copy of the add-in that no formula uses, and number the other links anew."""
    if not (ours := _add_in_links(package)):
        return

    def keep(number: int) -> int:
        ours.pop(number, None)
        return number

    def moved_up(number: int) -> int:
        return number - sum(removed < number for removed in ours)

    change_formulas(package, _ANY_LINK, lambda formula, _: with_link_numbers(formula, keep))
    change_formulas(package, _ANY_LINK, lambda formula, _: with_link_numbers(formula, moved_up))
    workbook = package.xml(package.workbook)
    listed = workbook.find("{*}externalReferences")
    listed[:] = [reference for number, reference in enumerate(listed, 1) if number not in ours]
    if not len(listed):
        workbook.remove(listed)
    _ask_about_links(workbook)
    for part in ours.values():
        package.remove(part, package.workbook)


def _leads_to_add_in(package: Package, part: str) -> bool:
    return any(
        PureWindowsPath(link.target).name.lower() == ADD_IN_NAME for link in package.links(part).values()
    )


_STORE_ID = "wa200008175"
_OFFICE = "http://schemas.microsoft.com/office"
_EXTENSION = (
    f'<we:webextension xmlns:we="{_OFFICE}/webextensions/webextension/2010/11" '
    'xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main" '
    'id="{5D0C7A52-93B1-4E6F-8A27-6C41F0B9D3E8}">'
    f'<we:reference id="{_STORE_ID}" version="1.0.0.0" store="en-US" storeType="OMEX"/>'
    "<we:alternateReferences>"
    f'<we:reference id="{_STORE_ID}" version="1.0.0.0" store="{_STORE_ID.upper()}" storeType="OMEX"/>'
    "</we:alternateReferences><we:properties/><we:bindings/><we:snapshot/><we:extLst>"
    '<a:ext uri="{D87F86FE-615C-45B5-9D79-34F1136793EB}"><we:containsCustomFunctions/></a:ext>'
    '<a:ext uri="{7C84B067-C214-45C3-A712-C9D94CD141B2}"><we:customFunctionIdList/></a:ext>'
    "</we:extLst></we:webextension>"
)
_NO_TASK_PANES = (
    f'<wetp:taskpanes xmlns:wetp="{_OFFICE}/webextensions/taskpanes/2010/11" xmlns:r="{RELATIONSHIPS}"/>'
)
_MAIN, _REQUIREMENTS, _LITE_SETTINGS = "main.py", "requirements.txt", "xlwingsSettingsWorkbook"


def add_code(package: Package) -> list[Finding]:
    """Return what the user should know, after adding our code or bringing it up to date."""
    if _is_stored_elsewhere(package):
        return [Finding("lite_code_moved")]
    extension = package.xml(_extension(package) or _add_extension(package))
    _start_with_workbook(extension)
    files = _files(extension)
    try:
        _store(extension, _MAIN, main_file.with_our_part(files.get(_MAIN, "")))
    except main_file.EditedByUser:
        return [Finding("lite_code_edited", action="update")]
    _store(extension, _REQUIREMENTS, _with_requirements(files.get(_REQUIREMENTS, "")))
    _store(extension, "pyodideVersion", files.get("pyodideVersion", main_file.PYODIDE_VERSION))
    for listed in extension.iter("{*}customFunctionIdList"):
        known = {entry.text for entry in listed}
        for name in sorted({LITE_PREFIX + name for name in DECLARATIONS} - known):
            add_child(listed, "customFunctionIds").text = name
    return []


def _start_with_workbook(extension: Element) -> None:
    """Lite registers its functions only once its pane has started Python. A user's own choice stays."""
    for flag in extension.iter("{*}containsCustomFunctions"):
        flag.set("val", "1")
    properties = extension.find("{*}properties")
    if properties.find(f"{{*}}property[@name='{_LITE_SETTINGS}']") is None:
        add_child(properties, "property", name=_LITE_SETTINGS, value='{"startupBehavior":"taskpane"}')


def remove_code(package: Package) -> list[Finding]:
    """Return what the user should know, after removing our code. Lite goes too, unless it has other code."""
    part = _extension(package)
    files = _files(package.xml(part)) if part else {}
    try:
        rest = main_file.without_our_part(files.get(_MAIN, ""))
    except main_file.EditedByUser:
        return [Finding("lite_code_edited", action="remove")]
    if not part or rest == files.get(_MAIN, ""):
        return []
    if not rest.strip() and not any(re.search(r"\.(py|ipynb)$", name) for name in files if name != _MAIN):
        _remove_extension(package, part)
        return []
    extension = package.xml(part)
    _store(extension, _MAIN, rest)
    for listed in extension.iter("{*}customFunctionIdList"):
        listed[:] = [entry for entry in listed if _function_name(entry) not in DECLARATIONS]
    return [Finding("lite_own_code_kept")]


def _function_name(entry: Element) -> str:
    return re.sub(f"^_xldudf_({main_file.STORED_PREFIX})*", "", entry.text or "")


def _is_stored_elsewhere(package: Package) -> bool:
    others = (package.content(name) for name in package.parts if name.startswith("customXml/"))
    return any(main_file.FIRST_LINE.encode() in content for content in others)


def _with_requirements(text: str) -> str:
    """A package that is listed already keeps the version that the user chose."""

    def package(line: str) -> str:
        return re.split(r"[^\w.-]", line.strip())[0].lower().replace("_", "-")

    listed = set(map(package, text.splitlines()))
    missing = [line for line in main_file.REQUIREMENTS if package(line) not in listed]
    return "\n".join([*text.splitlines(), *missing, ""]) if missing else text


def _files(extension: Element) -> dict[str, str]:
    """The properties that are texts, by name."""
    files = {}
    for item in extension.iterfind("{*}properties/{*}property"):
        with suppress(ValueError):
            files[item.get("name")] = json.loads(item.get("value", ""))
    return {name: text for name, text in files.items() if isinstance(text, str)}


def _store(extension: Element, name: str, text: str) -> None:
    properties = extension.find("{*}properties")
    found = [item for item in properties if item.get("name") == name] or [
        add_child(properties, "property", name=name)
    ]
    if _files(extension).get(name) != text:
        found[0].set("value", json.dumps(text))


def _task_panes(package: Package) -> str | None:
    return next(iter(package.related("", "webextensiontaskpanes").values()), None)


def _extension(package: Package) -> str | None:
    """A company's own copy of xlwings Lite has another id, but it has a main.py too."""
    panes = _task_panes(package)
    for part in package.related(panes, "webextension").values() if panes else ():
        if re.search(rf'id="{_STORE_ID}"|name="{_MAIN}"'.encode(), package.content(part), re.I):
            return part
    return None


def _add_extension(package: Package) -> str:
    panes = _task_panes(package)
    if panes is None:
        panes, _ = package.add(
            "xl/webextensions/taskpanes.xml",
            _NO_TASK_PANES,
            "application/vnd.ms-office.webextensiontaskpanes+xml",
            "",
            f"{_OFFICE}/2011/relationships/webextensiontaskpanes",
        )
    part, link_id = package.add(
        "xl/webextensions/webextension{}.xml",
        _EXTENSION,
        "application/vnd.ms-office.webextension+xml",
        panes,
        f"{_OFFICE}/2011/relationships/webextension",
    )
    root = package.xml(panes)
    # Visible, because the pane is where Lite starts and asks for trust.
    pane = add_child(root, "taskpane", dockstate="right", visibility="1", width="350", row=str(len(root)))
    add_child(pane, "webextensionref").set(LINK_ID, link_id)
    return part


def _remove_extension(package: Package, part: str) -> None:
    panes = _task_panes(package) or ""
    ours = {link_id for link_id, link in package.links(panes).items() if link.target == part}
    root = package.xml(panes)
    root[:] = [pane for pane in root if pane.find("{*}webextensionref").get(LINK_ID) not in ours]
    package.remove(part, panes)
    if not len(root):
        package.remove(panes, "")
