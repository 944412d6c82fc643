"""The words about a file, and about where the data are in it."""

from ...diagnostics import Finding, Remedy
from ...reading.sources.text import SEPARATOR_NAMES
from ..voice import Voice
from ..words import first_few
from . import Message, worded

_SAVE_AS = "Open it in a spreadsheet program and save it as .xlsx."
_NO_COUNTS = Remedy("failures_column", "none")
_ROLES = {"date": "the day each defect was found", "time": "the time"}
_REASONS = {
    "above": "above the table",
    "names": "the column names again",
    "totals": "totals",
    "heading": "a heading or a note",
    "note": "a note below the table",
    "not_entered": "nothing entered yet",
    "zeroed": "the running total is back at 0, so taken as still to come",
    "idle": "no failures and no effort, so taken as still to come",
}


def _table_read(finding: Finding, voice: Voice) -> str:
    form, word, names = finding["form"], finding["row_word"], finding["names"]
    parts = ["a workbook" if "sheet" in form else "JSON" if "json" in form else "cells"]
    if "encoding" in form:
        separator = form["separator"]
        parts = [f"{form['encoding']} text"]
        parts += [f"{SEPARATOR_NAMES.get(separator, separator)}-separated"] if separator else []
    parts += ["with the periods across the page"] if "turned" in form else []
    parts += [f"in {form['blocks']} blocks side by side"] if "blocks" in form else []
    text = f"Read {voice.format('{0}', finding.place)}: {', '.join(parts)}"
    if names and names[0] < names[1]:
        text += f"; column names in {word}s {names[0]} to {names[1]}"
    elif "records" not in form:
        text += f"; column names in {word} {names[0]}" if names else "; no column names"
    sentences = [f"{text}."]
    if form.get("guessed"):
        sentences.append(f"The encoding is a guess; if names look wrong, {voice.remedy(Remedy('encoding'))}.")
    if form.get("others"):
        text = "Other sheets with data, not read: {0:few 8}. To read one, {1}."
        sentences.append(voice.format(text, form["others"], Remedy("sheet")))
    if form.get("template"):
        sentences.append(
            "Only the data are read: the model, units, start and end in the workbook's Settings are not."
        )
    return " ".join(sentences)


def _rows_left_out(finding: Finding, _: Voice) -> str:
    spans: list[list[int]] = []
    for row in sorted(set(finding["rows"])):
        if spans and row == spans[-1][1] + 1:
            spans[-1][1] = row
        else:
            spans.append([row, row])
    rows = first_few([str(first) if first == last else f"{first} to {last}" for first, last in spans], 8)
    word = finding["row_word"] + ("" if rows.isdecimal() else "s")
    return f"Left out {word} {rows}: {_REASONS[finding['reason']]}."


def _not_xlsx(finding: Finding, voice: Voice) -> str:
    found = f"an .{finding['found']} workbook, not .xlsx" if finding["found"] else "not an xlsx workbook"
    return voice.fill(f"{{place}} is {found}. {_SAVE_AS}", finding)


def _too_many_rows(finding: Finding, voice: Voice) -> str:
    if finding["defects"]:
        text = "{place} has more than {limit:,} defect rows, the limit. Export a shorter span of time."
    else:
        text = (
            "{place} has more than {limit:,} rows of data; the limit is {limit:,}. Count by longer periods."
        )
    return voice.fill(text, finding)


def _which_column(finding: Finding, voice: Voice) -> str:
    role = _ROLES.get(finding["role"], f"the {finding['role']}")
    several = (
        "; give it for each of them to use them all" if finding["role"] in ("effort", "failures") else ""
    )
    text = "{0}: {1} could be {2}. To choose one, {3}{4}."
    return voice.format(text, finding.place, " or ".join(finding["names"]), role, finding.remedy, several)


def _no_failures_column(finding: Finding, voice: Voice) -> str:
    text = "{place}: found no count of failures, failure time or creation date. "
    text = voice.fill(text + "The columns are {names:few 12}. To name the count, {remedy}.", finding)
    if finding["periods"]:
        return f"{text} Repeat it to add columns up."
    remedies = [Remedy("date_column")] if finding["dated"] else [Remedy("time_column"), _NO_COUNTS]
    return f"{text} If each row is one defect, {' and '.join(map(voice.remedy, remedies))}."


def _unknown_name(finding: Finding, voice: Voice) -> str:
    nearest, known = finding["nearest"], ", ".join(finding["known"])
    advice = f"Did you mean {nearest}?" if nearest else f"Use one of: {known}."
    return f"{voice.fill('{place}: {typed!r} is not known.', finding)} {advice}"


MESSAGES: dict[str, Message] = {
    "unknown_name": _unknown_name,
    "file_missing": "{place}: no such file. Check the name and the folder.",
    "file_is_folder": "{place} is a folder or a stream. Name a saved file.",
    "file_unreadable": "{place} cannot be read ({reason}). Close it in other programs and check its "
    "permissions.",
    "file_empty": "{place} is empty. Save or export it again.",
    "file_damaged": "{place} is damaged or cut short. Save or download it again.",
    "file_encrypted": "{place} is encrypted. Save a copy without the password or protection label.",
    "file_too_large": "{place} unpacks to {size:,.0f} MB; the limit is {limit:,.0f} MB. "
    "Delete the sheets and columns that are not needed, or save the data as CSV.",
    "sheet_too_wide": "{place} has a sheet that spans more than {limit:,} cells, which is the limit. "
    "Save it as .xlsx or CSV.",
    "file_is_not_xlsx": _not_xlsx,
    "file_is_web_page": "{place} is a web page or XML. Export CSV, or open it and save it as .xlsx.",
    "file_is_not_text": "{place} is not text. Save the data as CSV or .xlsx, and do not compress the file.",
    "bad_json": "{place}, line {line}: the JSON is damaged or cut short. Export it again.",
    "pages_missing": "The file has {rows:,} of the {stated:,} issues that the tracker found. "
    "Export the other pages too, into the same file.",
    "next_page_missing": "The file has {rows:,} issues, and the tracker says that more follow. "
    "Export the other pages too, into the same file.",
    "unknown_encoding": "{place}: '{value:.40}' is not known. Give a name such as utf-8 or cp1252.",
    "wrong_encoding": "{place}: the file is not {value} text. Correct the encoding, or leave it out.",
    "bad_separator": "{place}: {value} cannot separate columns. Give one character, tab or space.",
    "open_quote": "{place}: a quotation mark is opened and not closed properly. "
    "Close or remove it, or export the file again if it was cut short.",
    "line_too_long": "{place} has a line of more than {limit:,} characters, so it is not a table. "
    "Export the data as CSV.",
    "text_has_no_sheets": "{place}: the file is text, so it has no sheets. Leave this out.",
    "hidden_rows": "Hidden or filtered rows are read like the others: {rows:,} here.",
    "not_a_table": "{place} has the type {kind}. Give a DataFrame, the path of a file, or checked data, "
    "such as an export's `data`.",
    "table_read": _table_read,
    "rows_left_out": _rows_left_out,
    "too_many_rows": _too_many_rows,
    "too_many_columns": "{place} has {columns:,} columns; the limit is {limit:,}. Export fewer fields (in "
    "Jira, the current fields), or delete the columns that are not needed.",
    "json_too_deep": "{place}: the JSON is nested too deeply to be a list of records. Export it again.",
    "no_rows": "{place} has no rows of data yet. Enter a row for each period or failure.",
    "no_such_header_row": "{place}: that row is blank or too far down. "
    "Give the row of the column names, within the first {limit}.",
    "too_many_values": "{place} has {values} values for {columns} columns; {extra} is left over. "
    "Put quotes around a value that holds the separator, name the extra column, or {remedy}.",
    "same_names": "{place}: several columns are named {name}: {letters:list}. To choose by letter, {remedy}.",
    "which_column": _which_column,
    "no_failures_column": _no_failures_column,
    "no_effort_column": "{place}: found no column of effort. To name one, {remedy}.",
    "no_day_found": "{place}: {name} is not when a defect was found. Export the column Created or Opened "
    "too.",
    "counts_or_defects": lambda finding, voice: voice.format(
        "{0}: the rows may be periods, with their count of failures under {1}. If so, {2}. "
        "If each row is one defect, {3}.",
        *(finding.place, " or ".join(finding["names"][:4]), finding.remedy, finding["other"]),
    ),
    "counts_or_codes": "{place}: the numbers under {name} look like error codes. If each row is one failure, "
    "{other}. If they are counts of failures, {remedy}.",
    "perhaps_a_severity": "{place}: cannot tell whether {name} counts failures too, like {names:few 5}. "
    "For each column to add up, {remedy}.",
    "perhaps_the_time": "{place}: cannot tell whether {name} is the time. If it is, {remedy}; if not, "
    "{other}.",
    "bare_numbers": "{place} has one column of numbers and no name for it. If they are the times between "
    "failures, {remedy}. If they are the times since the start, {other}. If they are counts, add the "
    "header Failures.",
    "columns_not_used": "Columns not used: {names:few 8}.",
    "column_not_used": lambda found, voice: f"{found['name']} is not used. {worded(found['problem'], voice)}",
    "bad_where": "{place}: {value} has no '='. Write it like Priority=Major.",
    "no_such_value": lambda finding, voice: (
        voice.fill("{place}: no row has {value} under {name}. ", finding)
        + f"Its values: {first_few(finding['values'], 12) or 'none'}."
    ),
    "no_row_left": "{place}: no row passes all the filters. Leave one of them out.",
    "left_out_by_where": "Left out {rows:count row} by the filter {where:list}.",
}
