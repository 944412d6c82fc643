"""The words about exit criteria and the test plan."""

MESSAGES = {
    "too_many_criteria": "{place}: there are {count} criteria, and the limit is {most}.",
    "criterion_unreadable": (
        "{place}: {text:quoted 60} cannot be read. Write it like 'open <= 10 where Priority=Critical', 'new "
        "<= 5' or 'tests_run >= 100%'."
    ),
    "criterion_needs_count": (
        "{place}: in {text:quoted 60}, give the most defects allowed as a whole number, such as 'open <= 10'."
    ),
    "criterion_needs_share": (
        "{place}: in {text:quoted 60}, give the least share of the planned tests, with no filter, such as "
        "'tests_passed >= 95%'."
    ),
    "criterion_filter_unreadable": (
        "{place}: in {text:quoted 60}, write the filter as a column and its values, such as "
        "Priority=Critical,High."
    ),
    "criteria_missing": "{place}: there is no criterion. Write one in each cell, such as 'open <= 10'.",
    "criterion_unknown_column": (
        "{place}: the export has no column {column:quoted} to filter by. Check its spelling. Its columns "
        "include {known:some}."
    ),
    "criterion_column_left_out": (
        "{place}: the workbook left out the column {column:quoted}. Read the file again with 'srgm-xl "
        "refresh --data', which then keeps it."
    ),
    "criterion_week_ends_early": (
        "{text:quoted 60} counts the 7 days up to the last defect ({end}). If testing went on after that, "
        "{remedy}."
    ),
    "criterion_unknown_value": (
        "{place}: no defect has {value:quoted} under {column:quoted}. Check its spelling, or take it out. "
        "The defects have: {known:some}."
    ),
    "criterion_unknown_level": (
        "{place}: no defect has {value:quoted} under {column:quoted}. They have: {known:some}. If it is a "
        "level that nobody has used yet, add it to the setting severe."
    ),
    "criterion_value_unused": (
        "No defect of this release has {value:quoted} under {column:quoted}, so {text:quoted 60} counts none "
        "with it. Check that this is the name you use."
    ),
    "criterion_needs_export": (
        "{place}: {text:quoted 60} has a filter, but a table of counts does not list its defects. Remove the "
        "filter, or use a tracker's export."
    ),
    "criterion_needs_fixes": (
        "{place}: {text:quoted 60} needs the defects fixed in each period. Add them to the data, or remove "
        "this criterion."
    ),
    "criterion_needs_status": (
        "{place}: {text:quoted 60} needs to know which defects are open. Add the status or the closing date "
        "to the export."
    ),
    "criterion_needs_tests": (
        "{place}: {text:quoted 60} needs the {measure} in each period. Enter them, or remove this criterion."
    ),
    "criterion_out_of_reach": (
        "At the present pace, {text:quoted 60} may not be met in the time that can be forecast."
    ),
    "criterion_old_defects": (
        "Old defects seldom close: of the {open:number} that count for {text:quoted 60}, about "
        "{staying:number} will stay open. Plan time to fix them, or close those that will not be fixed."
    ),
    "held_until": "The earliest release date in the settings is {time:time}.",
    "held_by_code_drop": "New code is planned for {time:time}, so the release must wait.",
    "may_not_stay_met": (
        "Each target is met today, but the chance that they all hold from now on is under {chance:percent}."
    ),
    "tests_planned_missing": "The number of tests in the plan is not known: {remedy}.",
    "tests_run_missing": "The data do not have the tests run in each period. Add a column 'Tests run'.",
    "tests_stopped": "No tests have been run lately, so no end of the test plan can be forecast.",
    "more_tests_than_planned": (
        "{run:number} tests have been run, but the plan has {planned:number}. Count each test only once, "
        "even if it is run again. If the plan has grown, {remedy}."
    ),
    "effort_log_too_long": "{place}: there are {rows:,} rows, and the limit is {most:,}.",
    "effort_log_too_narrow": "{place}: select two columns, the first day of each week and its effort.",
    "effort_log_undated": "{place}: this row has no date. Enter the first day of that week.",
    "effort_log_out_of_range": "{place}: the {column} column has {value:g}. Give 0 to {most:g}.",
    "effort_log_more_passed": (
        "{place}: by this week {passed:number} tests have passed, but only {run:number} have been run. "
        "Enter each week's own numbers, and count a test as passed only once."
    ),
    "criteria_need_assessment": (
        "{place}: exit criteria cannot be judged here. Use SRGM_CRITERIA, a workbook or assess()."
    ),
}
