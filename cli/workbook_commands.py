"""`demo`, `new` and `refresh`. The builder is imported late, so that the other commands start quickly."""

import argparse
import itertools
import json
import sys
import textwrap
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.report.project import State
from srgm_xl.report.wording import WORKBOOK_COMMAND, flag_of
from srgm_xl.report.words import DASH

from . import host_commands
from .flags import add_file_flags, add_setting_flags, file_flags, typed_settings, with_typed_flags
from .terminal import shell_argument

if TYPE_CHECKING:
    from srgm_workbook.project import WorkbookContent
    from srgm_workbook.refresh import Refreshed
    from srgm_workbook.update.changes import Changes

HOSTS = {"excel": "Excel for Windows", "lite": "Excel with xlwings Lite", "libreoffice": "LibreOffice"}
TEMPLATE_NAMES = ("tracker", "weekly", "failure-times", "effort", "counts", "demonstration")
EXAMPLE_NAMES = ("musa", "tracker", "quadri", "rao", "huang", "arora", "shatnawi", "check")
# The exit code of `refresh --check`. 1 is an error, and 2 a wrong command line.
NOT_GO = 3

_HOST_HELP = "make it live for: excel (Windows, with our add-in), lite (Mac, web, no Python) or libreoffice"
_DEMO_STEM = "srgm-demo"
_WIDTH, _LABEL_WIDTH = 100, 16
# A reliability demonstration that accepts the build is a go too.
_GO = ("go", "Accept")


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    demo = subparsers.add_parser(
        "demo",
        help="build the example workbook and print its Summary",
        description="Build an example workbook, and print its Summary.",
    )
    add = demo.add_argument
    add("out", nargs="?", type=Path, metavar="OUT.xlsx", help=f"default: {_DEMO_STEM}.xlsx")
    examples = "tracker is a made-up release; check tests the add-in in a minute; others are from the papers"
    add("--example", choices=EXAMPLE_NAMES, default=EXAMPLE_NAMES[0], help=examples)
    _add_form_arguments(demo)
    demo.set_defaults(run=_run_demo)

    new = subparsers.add_parser(
        "new",
        help="make a workbook, empty or filled from a file",
        description="Make a workbook: empty, or filled from a data file or a tracker's export.",
    )
    source = new.add_mutually_exclusive_group()
    _add_files(new, source, "OUT.xlsx", "the workbook to make", "counts, times, defects or a workbook")
    source.add_argument("--template", choices=TEMPLATE_NAMES, help="an empty workbook (default: weekly)")
    _add_form_arguments(new)
    new.set_defaults(run=_run_new)

    refresh = subparsers.add_parser(
        "refresh",
        help="recalculate a workbook without a spreadsheet program",
        description="Recalculate a workbook in place. With --data, first read a newer file.",
    )
    newer = "a newer export or table, read with the stored choices"
    _add_files(refresh, refresh, "BOOK.xlsx", "a workbook made by new or demo", newer)
    switch = partial(refresh.add_argument, action="store_true")
    switch("--force", help="use FILE even if it is much shorter, or seems to be from another project")
    switch("--json", help="print the results as JSON, for a pipeline")
    switch("--check", help=f"exit with {NOT_GO} unless the decision is go, for a pipeline")
    refresh.add_argument("--host", choices=HOSTS, help=f"{_HOST_HELP}. Default: keep its form")
    refresh.set_defaults(run=_run_refresh)

    for parser in (new, refresh):
        add_setting_flags(parser)
        add_file_flags(parser)
        parser.set_defaults(voice=WORKBOOK_COMMAND)


def _add_form_arguments(parser: argparse.ArgumentParser) -> None:
    form = parser.add_mutually_exclusive_group().add_argument
    live = "formulas that recalculate as you type (the default where the add-in is installed)"
    plain = "stored results, which need no add-in; `srgm-xl refresh` updates them"
    form("--live", dest="live", action="store_const", const=True, help=live)
    form("--plain", dest="live", action="store_const", const=False, help=plain)
    parser.add_argument("--host", choices=HOSTS, help=f"{_HOST_HELP}. Default: where the add-in is installed")
    parser.add_argument("--force", action="store_true", help="replace OUT.xlsx if it exists")


def _add_files(parser: argparse.ArgumentParser, group: Any, metavar: str, book: str, data: str) -> None:
    # In `--data FILE BOOK.xlsx`, the flag takes both names. `_files` then parts them.
    parser.add_argument("book", type=Path, metavar=metavar, help=book).required = False
    several = f"{data}. Several files are the pages of one export"
    group.add_argument("--data", type=Path, metavar="FILE", nargs="+", action="append", help=several)
    parser.set_defaults(usage_error=partial(parser.error, f"the following arguments are required: {metavar}"))


def _files(arguments: argparse.Namespace) -> tuple[Path, list[Path]]:
    """Return the workbook, and the data files."""
    groups: list[list[Path]] = arguments.data or []
    if arguments.book is None:
        if list(map(len, groups)) != [2]:
            arguments.usage_error()
        return groups[0][1], groups[0][:1]
    if not groups and (flags := file_flags(arguments)):
        raise SrgmError(Finding("flag_needs_file", flag=flag_of(next(iter(flags)))))
    return arguments.book, [source for group in groups for source in group]


def _chosen_host(arguments: argparse.Namespace) -> str | None:
    """Return the program that a new workbook is live for, or None for a plain one."""
    if arguments.live is False:
        if arguments.host:
            raise SrgmError(Finding("plain_with_host"))
        return None
    if arguments.host:
        return str(arguments.host)
    if installed := host_commands.installed_hosts():
        return installed[0]
    return "excel" if arguments.live else None


def _run_demo(arguments: argparse.Namespace) -> None:
    from srgm_workbook.build import build
    from srgm_workbook.examples import EXAMPLES
    from srgm_workbook.hosts import host_of
    from srgm_workbook.xlsx.package import save
    from srgm_xl.reading.sources.xlsx import check_xlsx

    if arguments.example == "check":
        _write_check(arguments)
        return
    host, content = _chosen_host(arguments), EXAMPLES[arguments.example]()
    demo = cache(partial(build, content))

    def is_free(path: Path) -> bool:
        """A demo that nobody has changed is no loss."""
        if arguments.force or not path.exists():
            return True
        try:
            check_xlsx(path)
            saved = path.read_bytes()
            form = host_of(saved)
        except Exception:  # Whatever cannot be read is not our demo.
            return False
        return saved == demo(form).content

    numbered = (Path(f"{_DEMO_STEM}-{number}.xlsx") for number in itertools.count(2))
    path = arguments.out or next(filter(is_free, itertools.chain([Path(f"{_DEMO_STEM}.xlsx")], numbered)))
    _check_target(path, is_free(path))
    save(path, demo(host).content)
    _print_summary(demo(host))
    print(f"\nWrote {path}. {_next_step(path, host)}")


def _write_check(arguments: argparse.Namespace) -> None:
    from srgm_workbook.check import STEPS, check_workbook
    from srgm_workbook.xlsx.package import save

    if (host := _chosen_host(arguments)) is None:
        raise SrgmError(Finding("check_needs_host"))
    path, content = arguments.out or Path(f"srgm-check-{host}.xlsx"), check_workbook(host)
    is_unchanged = path.is_file() and path.read_bytes() == content
    _check_target(path, arguments.force or is_unchanged or not path.exists())
    save(path, content)
    print(f"Wrote {path}. Open it in {HOSTS[host]}.\n{STEPS[host]}\nIts first sheet should then say PASS.")


def _run_new(arguments: argparse.Namespace) -> None:
    from srgm_workbook.build import build, content_of_files, copied_project
    from srgm_workbook.choices import enter_typed
    from srgm_workbook.kinds import TEMPLATES
    from srgm_workbook.xlsx.package import save

    (path, sources), host = _files(arguments), _chosen_host(arguments)
    if path.exists() and any(source.exists() and source.samefile(path) for source in sources):
        raise SrgmError(Finding("target_is_the_data", path=path))
    _check_target(path, arguments.force or not path.exists())
    flags, (typed, criteria) = file_flags(arguments), typed_settings(arguments)
    content: WorkbookContent
    advice = []
    if not sources:
        content = TEMPLATES[arguments.template or "weekly"]()
    elif len(sources) == 1 and not flags and (copy := copied_project(sources[0])):
        content = copy
        advice.append(f"It has the data and settings of {sources[0]}, but not your own sheets or columns.")
    else:
        content, report = content_of_files(sources, with_typed_flags(flags, typed), typed, criteria or ())
        print(*report, "", sep="\n")
        advice.append(f"Next time, run `srgm-xl refresh {shell_argument(path)} --data NEWER_FILE`.")
    built = build(content, host, partial(enter_typed, typed, criteria))
    save(path, built.content)
    _print_summary(built)
    print(f"\nWrote {path}. {_about_the_target(built)}".rstrip(), *advice, _next_step(path, host), sep="\n")


def _about_the_target(built: "Refreshed") -> str:
    if built.project is None:
        return "The objective is on the Settings sheet."
    if built.project.has_example_target:
        return "Its release target is only an example: set your own on the Settings sheet."
    return ""


def _check_target(path: Path, is_free: bool) -> None:
    if path.suffix.lower() != ".xlsx":
        raise SrgmError(Finding("not_an_xlsx_name", path=path))
    if path.is_dir():
        raise SrgmError(Finding("target_is_folder", path=path))
    if not is_free:
        raise SrgmError(Finding("target_exists", path=path))


def _next_step(path: Path, host: str | None) -> str:
    if host is None:
        return f"It is plain: after you change it, run `srgm-xl refresh {shell_argument(path)}`."
    live = f"It is live, for {HOSTS[host]}: it recalculates as you type"
    if host == "lite":
        return f"{live}, once you have added xlwings Lite from the Office store and trusted the workbook."
    if host not in host_commands.installed_hosts():
        return f"{live}, once you have run `srgm-xl install` on the computer that opens it."
    return f"{live}."


def _run_refresh(arguments: argparse.Namespace) -> int:
    from srgm_workbook.choices import enter_typed
    from srgm_workbook.refresh import refresh_file
    from srgm_workbook.update import refresh_with_data

    path, sources = _files(arguments)
    typed, criteria = typed_settings(arguments)
    edit, changes = partial(enter_typed, typed, criteria), None
    if sources:
        flags = with_typed_flags(file_flags(arguments), typed)
        refreshed, changes = refresh_with_data(path, sources, flags, arguments.force, arguments.host, edit)
    else:
        refreshed = refresh_file(path, arguments.host, edit)
    if arguments.json:
        print(json.dumps(_facts(refreshed, changes), indent=2, allow_nan=False))
    else:
        _print_refreshed(path, refreshed, changes, arguments.host)
    if arguments.check and (decision := _facts(refreshed, None)["decision"]) not in _GO:
        why = f"The decision is {decision}" if decision else "There is no decision"
        print(f"srgm-xl: {why}, so --check exits with {NOT_GO}.", file=sys.stderr)
        return NOT_GO
    return 0


def _print_refreshed(path: Path, refreshed: "Refreshed", changes: "Changes | None", host: str | None) -> None:
    _print_summary(refreshed)
    if changes is not None:
        print("", "Since last time", *_what_changed(refreshed, changes), sep="\n")
    print(f"\nRefreshed {path}.")
    if refreshed.new_room:
        print(f"The workbook now has room for {refreshed.new_room:,} rows of data.")
    if host:
        print(f"It is now live, for {HOSTS[host]}.")
    for note in (*refreshed.guesses, *refreshed.notes):
        print(note)
    if refreshed.has_own_formulas:
        print("Excel recalculates your own formulas on opening it. In LibreOffice, press Ctrl+Shift+F9.")


def _print_summary(refreshed: "Refreshed") -> None:
    summary = refreshed.summary
    lines = [summary["title"], summary["coverage"], " ", f"{summary['headline']}."]
    lines += textwrap.wrap(summary["detail"], _WIDTH)
    if summary["state"] == State.QUESTION:
        others = (text for name, text in summary.items() if name.startswith("warning_") and text != DASH)
        for text in (*others, summary.get("caution", "")):
            lines += textwrap.wrap(text, _WIDTH)
    if summary["state"] == State.READY:
        lines.append(" ")
        for name, label in refreshed.kind.printed.items():
            text, note = summary.get(name, ""), summary.get(f"{name}_note")
            wrapped = textwrap.wrap(f"{text} ({note})" if note else text, _WIDTH - _LABEL_WIDTH)
            lines += [f"{'' if row else label:{_LABEL_WIDTH}}{line}" for row, line in enumerate(wrapped)]
    print("\n".join(line.rstrip() for line in lines if line))


def _what_changed(refreshed: "Refreshed", changes: "Changes") -> list[str]:
    project, before = refreshed.project, refreshed.before
    assert project is not None
    said = changes.sentences("row" if project.data and project.data.exact else project.calendar.unit)
    if before.get("state") == State.READY and before["headline"] != refreshed.summary["headline"]:
        said.append(f"The advice was: {before['headline']}.")
    return said


def _facts(refreshed: "Refreshed", changes: "Changes | None") -> dict[str, Any]:
    from srgm_xl.report.facts import facts_of

    if (project := refreshed.project) is None:
        # A demonstration has no forecast, so it gives the texts of its Summary, such as `decision`.
        return dict(refreshed.summary)
    facts: dict[str, Any] = {name: refreshed.summary[name] for name in ("state", "headline", "detail")}
    facts |= facts_of(project, project.tracking)
    facts["warnings"] = [*refreshed.guesses, *facts["warnings"]]
    return facts if changes is None else facts | {"changes": changes.as_facts()}
