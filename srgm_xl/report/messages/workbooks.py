"""Problems with a saved workbook, with the commands that make and refresh one, and with a newer file."""

from ...diagnostics import Finding
from ..voice import Voice
from ..words import day_text
from . import Message

_FORCE = " If that is intended, add --force."
_ANOTHER = "the new file looks like another project's: "
_OWN = "your {what} in {cell} "
_MOVE = "srgm-xl new NEW.xlsx --data THIS.xlsx"
_SAVE_AGAIN = "Open it in a spreadsheet program and save it."


def _name_broken(finding: Finding, voice: Voice) -> str:
    state = "is missing" if finding["target"] is None else f"refers to {finding['target']}"
    return (
        f"the defined name {finding['name']} {state}, so part of the template was deleted or renamed. "
        f"Undo that, or move the data to a new workbook: {_MOVE}"
    )


def _not_saved(finding: Finding, voice: Voice) -> str:
    advice = "Close it in other programs, and check that you may write to it and to its folder."
    if finding["no_space"]:
        advice = "Free some space and try again."
    elif finding["no_folder"]:
        advice = "Check that the folder exists."
    return f"{finding['path']} could not be saved ({finding['reason']}); nothing was changed. {advice}"


def _no_row(finding: Finding, voice: Voice) -> str:
    problem = f"this workbook's Settings sheet has no row for {finding['key']}."
    if finding["is_flag"]:
        return f"{problem} It says how to read a file, so name one with --data."
    return f"{problem} Check that this kind of workbook has it. To renew an older one, run: {_MOVE}"


def _other_kind_of_data(finding: Finding, voice: Voice) -> str:
    held = "counts by period" if finding["counted"] else "failure times"
    return voice.format(
        "{0} holds {1}, and the workbook does not. Make a new one with srgm-xl new.", finding.place, held
    )


def _work_would_be_lost(finding: Finding, voice: Voice) -> str:
    text = _OWN + "would be lost, since the new file no longer has that {noun}. Move it to another sheet, or "
    return voice.fill(text + "delete the row." + ("" if finding["what"] == "formula" else _FORCE), finding)


MESSAGES: dict[str, Message] = {
    "not_changed": "{path} was not changed: {reason}",
    "told_by_a_cell": "{text}",
    # The file
    "workbook_damaged": "the file is damaged or cut short. Save or download it again.",
    "part_missing": f"the file lacks its part {{part}}. {_SAVE_AGAIN}",
    "part_damaged": f"{{part}} is damaged. {_SAVE_AGAIN}",
    "cell_damaged": "{cell} is damaged. Type it again.",
    "workbook_open": (
        "{path} is open in {program}, and was not changed. Close it and try again. "
        "If nobody has it open, delete the lock file {lock}"
    ),
    "workbook_read_only": "{path} is read-only, and was not changed. Allow writing to it, or work on a copy.",
    "workbook_locked": "{path} is locked by another program, and was not changed. Close it and try again.",
    "workbook_saved_meanwhile": (
        "{path} was saved by another program meanwhile, and is left as it is. Try again."
    ),
    "not_saved": _not_saved,
    # The template in it
    "not_our_workbook": (
        f"it was not made from the srgm-xl template. To make a workbook from its data, run: {_MOVE}"
    ),
    "format_too_new": (
        "it has workbook format {version}, and this srgm-xl knows formats up to {known}. Upgrade srgm-xl."
    ),
    "kind_not_known": "this srgm-xl does not know its kind of template, {name}. Upgrade srgm-xl.",
    "name_broken": _name_broken,
    "sheet_deleted": "the sheet {sheet} was deleted. Undo that, or make a new workbook.",
    "dates_from_1904": "it uses the 1904 date system. Turn that option off, and check the dates.",
    "header_moved": (
        "the cell {cell} should hold the header of the {subject}. If a script moved the columns, move them "
        "back, or point the defined name {name} at the new place. If you only renamed the header, pick one "
        "from the list in that cell."
    ),
    "data_sheet_too_long": (
        "the data on the sheet {sheet} reach row {row:,}, and the limit is {limit:,} rows. "
        "Count the failures by longer periods, and clear any stray cells below the data."
    ),
    "export_sheet_too_large": (
        "the sheet {sheet} has {rows:,} rows and {columns:,} columns. The limit is {most_rows:,} rows and "
        "{most_columns:,} columns. Export one release, or fewer fields."
    ),
    "stray_cell_on_sheet": "the sheet is mostly empty, but reaches {cells:list}. Clear any stray cell.",
    "formula_not_calculated": (
        "{cell} holds a formula that was saved without its result. "
        "Open the workbook in a spreadsheet program and save it, or enter the value itself."
    ),
    "copies_moved": "cells were moved from the hidden sheet {sheet}. Move them back.",
    "results_resized": (
        "the results in {area} are no longer {rows} rows by {columns} columns. "
        "Take out the rows or columns that were inserted on the sheet {area.sheet}."
    ),
    "table_cut_short": "There is room for only the first {room:,} of {rows:,} rows.",
    "table_internal_error": "An internal error ({kind}). Please report it.",
    "column_also_in_use": "The column {name} is read as the {role}.",
    "stored_flags_changed": "the cell named {name} was changed. Clear it, and give the flags again.",
    # The commands
    "not_an_xlsx_name": "{path}: a workbook's name must end in .xlsx, or Excel will not open it.",
    "target_is_folder": "{path} is a folder. Give the name of a file.",
    "target_exists": "{path} already exists. Choose another name, or add --force to replace it.",
    "target_is_the_data": "{path} is the data file itself. Give the new workbook another name.",
    "data_is_the_workbook": "{path} is the workbook itself. Give the newer data file after --data.",
    "plain_with_host": "--plain makes a workbook for every program. Leave out --host, or --plain.",
    "flag_needs_file": "{flag} says how to read a file. Name one with --data.",
    "flag_needs_export": "{flag} needs a list of defects with a header row and at most {limit:,} rows.",
    "flag_and_option_differ": "--{key} and {key} in --options differ. Keep one.",
    "about_a_file": "{path}: {reason}",
    "set_needs_value": "--set: '{text}' has no value. Write KEY=VALUE, such as --set ship_date=2026-06-30.",
    "setting_has_no_row": _no_row,
    "setting_is_formula": "{cell} holds a formula, and would be overwritten. Change it in the workbook.",
    "no_row_to_hold": "no row is free to hold {key}. Clear a held parameter in Settings.",
    "counts_take_no_filter": (
        "a criterion with a filter needs a list of defects, and this workbook has counts. Leave out 'where'."
    ),
    # A newer file
    "kind_takes_no_file": "this kind of workbook takes no data file. Type its rows, and leave out --data.",
    "other_kind_of_data": _other_kind_of_data,
    "export_for_counts": "{place} is a list of defects, and this workbook is for counts. Make a tracker "
    "workbook with: srgm-xl new NEW.xlsx --data FILE",
    "export_too_long": "{place} has {rows:,} rows, and the limit is {limit:,}. Export fewer.",
    "sheet_not_comparable": "its {sheet} sheet cannot be compared with the file, and would be lost. {problem}"
    + _FORCE,
    "file_has_no_fixes": "it has a column of fixes, and {place} has none. If the file is this project's, add "
    "that column or name it with --fixes-column.",
    "filter_column_gone": "{place} has no column {name}, so the new defects would have no value there for a "
    "filter or a criterion. Export that column too, or delete it from the Export sheet." + _FORCE,
    "rows_would_be_misread": "its Data sheet would not read the new rows as the file means them. Make a new "
    "workbook.",
    # Files that do not follow on
    "file_much_shorter": "the new file is much shorter: it has {now:number} {noun}s, and the workbook has "
    "{before:number}. It must hold all the data, not only the latest." + _FORCE,
    "file_starts_later": "the new file starts at {now:g}, and the workbook at {before:g}." + _FORCE,
    "few_rows_shared": _ANOTHER + "it has {shared:,} of the workbook's {rows:,} rows." + _FORCE,
    "most_rows_differ": _ANOTHER
    + "it differs in {differing:,} of the {rows:,} rows that both have."
    + _FORCE,
    "other_first_day": _ANOTHER + "it starts on {now}, and the workbook on {before}." + _FORCE,
    "open_defects_missing": "the new file lacks {rows:count row} that had been open. Check that the export "
    "includes the open defects." + _FORCE,
    # The user's own work
    "work_would_be_lost": _work_would_be_lost,
    "work_cannot_move": _OWN
    + "cannot follow its row, which has to move or go. Take it out, or keep the rows "
    "oldest first, with nothing below them.",
    "work_needs_ids": _OWN + "cannot follow its defect, since the defects have no ids. Export their key too, "
    "or move it to another sheet." + _FORCE,
    "formula_in_the_way": "{cell} holds a formula, and the file has another value for it, or none. Replace "
    "the formula by its value first.",
    "title_in_the_way": "your entry in {cell} would be overwritten. Move it to another sheet." + _FORCE,
    "own_column_in_the_way": "your column {name} ({place}) would be overwritten by the file's column of that "
    "name. Rename yours." + _FORCE,
    # Notes
    "end_was_cleared": lambda found, _: (
        f"The file goes past {day_text(found['day'])}, so that last day was cleared."
    ),
    "periods_start_anew": lambda found, _: (
        f"The periods now start on {day_text(found['day'])}, and are compared from that day."
    ),
    "open_defects_gone": "The file no longer has {rows:count row} that had been open.",
    "column_recognised": "The column {name} was read as the {role}, because it repeats the workbook's rows.",
    "column_has_no_place": "The file's column of {what} was left out, as the workbook has no such column.",
}
