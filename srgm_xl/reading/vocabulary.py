"""What the names of columns and their usual values mean, in many languages."""

import re
from enum import Enum, auto
from functools import lru_cache

from ..names import fold, normalise

_SYNONYMS = {
    "week": "weeks wk weekly cw ww woche wochen kw kalenderwoche semaine semaines semana semanas "
    "settimana vecka tydzien неделя",
    "day": "days daily tag tage jour jours dia dias giorno giorni dag dagen dzien день дни 日 天",
    "month": "months monthly monat monate mois mes meses mese maand месяц",
    "hour": "hours hr hrs h stunden std heures horas ore uren timmar godziny часы",
    "minute": "minutes min mins",
    "second": "seconds sec secs s",
    "person hour": "manhours personhours",
    "person day": "mandays persondays personentage",
    "time": "times zeit temps tiempo tempo tijd время",
    "period": "periods periode periodo zeitraum период",
    "date": "dates datum fecha data tarih дата datetime timestamp",
    "failures": "faults defects bugs errors issues incidents crashes problems tickets fehler ausfalle "
    "ausfallen fehlern defauts defaillances anomalies erreurs pannes fallos fallas defectos errores falhas "
    "defeitos erros guasti difetti errori fouten fel błędy błędów bledy chyby hatalar virheet ошибки ошибок "
    "отказы дефекты дефектов",
    "failure": "fault defect bug error issue incident crash problem ticket incidencia vorgang anomalie "
    "zgłoszenia задачи defaut defecto defeito erro errore fallo falha bogue fout błąd chyba hata "
    "virhe vika hiba ошибка дефект",
    "failed": "fail fails ng",
    "count": "counts qty quantity anzahl nombre cantidad quantidade aantal antal liczba počet "
    "say\u0131s\u0131 количество counta cuenta contagem conteggio",
    "failures count": "fehleranzahl",
    "number": "no nr num n numero nummer index",
    "effort": "efforts aufwand testaufwand esfuerzo esforco sforzo inspanning трудозатраты",
    "cumulative": "cum cumul cumulated accumulated kumuliert kumulierte kumulierter kumulativ cumule "
    "cumules cumulees acumulado acumulados acumuladas cumulativi cumulatief накопленные",
    "created": "creation create creationdate createddate opendate erstellt angelegt cree creee creada "
    "creado creacion criado criada creato creati aangemaakt skapad utworzono utworzony vytvoreno oprettet "
    "opprettet luotu olusturuldu criacao creazione erstellung erstelldatum erstellungsdatum создано создан "
    "создана создания létrehozva vytvorené loodud stofnað створено",
    "found": "opened reported submitted detected discovered raised logged filed observed detection "
    "discovery occurred occurrence gefunden gefundene entdeckt gemeldet trouves detectes "
    "encontrados detectados trovati gevonden envio enviado abertura apertura soumission meldedatum найдено "
    "обнаружено",
    "fixed": "fixes closed resolved corrected removed closing close resolutiondate completed behoben "
    "behobene erledigt geschlossen gelost corriges resolu resolue resolus ferme fermee cerrado cerrada "
    "cerrados resuelta resuelto resueltos corregidos resolvido resolvidos fechado corrigidos risolto "
    "chiuso opgelost gesloten zamkniety zamkniete rozwiazane rozwiazano исправлено закрыто закрыта решено "
    "решена закрытия завершена завершенная завершено cierre fechamento cloture chiusura completion "
    "vyřešeno vyriešené çözüldü megoldva ratkaistu løst löst rezolvat risolta resolvida",
    "level": "blocker critical major minor trivial high highest medium low lowest normal moderate severe "
    "urgent cosmetic fatal serious kritisch hoch mittel niedrig gering schwer leicht bloquant critique "
    "majeur mineur critico critica alta alto media medio baja bajo baixa baixo grave leve mayor menor "
    "критические высокий средний низкий 高 中 低 致命的 致命 重大 重要 軽微 严重 一般 轻微 "
    "med mid crit showstopper catastrophic marginal negligible other unclassified",
    "key": "schlussel vorgangsschlussel klucz cle clave chave chiave ключ",
    "test": "testing",
    "end": "ending ends ended through",
    "start": "starting starts beginning begin begins commencing",
    "of": "de des der di du am le la em",
    "between": "zwischen entre tra tussen между",
}
_ENGLISH = {fold(word): english for english, words in _SYNONYMS.items() for word in words.split()}
_RUN_TOGETHER = {word for word in (*_ENGLISH, *_SYNONYMS) if len(word) > 2}
_RUN_TOGETHER |= {"at", "on", "updated", "changed"}
_UNSPACED = {
    "created": "作成日時 作成日 登録日 创建日期 创建时间 创建于 已创建 생성일 등록일 만듦",
    "found": "発見日 起票日 発生日 検出日 発見 検出 発生 摘出 发现日期 发现 발견",
    "updated": "更新 修改 変更 변경 수정일 업데이트",
    "fixed": "修正日 解決日 完了日 対応日 終了日 クローズ日 修正 対応 解決 完了 修复 解决 关闭 "
    "해결일 완료일 종료일 해결",
    "cumulative": "累積 累計 累计 累积 누적",
    "tbf": "故障間隔 障害間隔 失效间隔",
    "interval length": "時間間隔",
    "indicator": "指標 インジケータ",
    "key": "キー 编号",
    "failures": "フォールト数 不具合件数 不具合数 障害件数 障害数 バグ数 故障数 "
    "欠陥数 缺陷数 失效数 问题数 결함수",
    "effort": "工数 工作量 공수",
    "date": "日付 日期 날짜",
    "week": "週 周 주차",
    "day": "日目 経過日数 일차",
    # These come last, since they are parts of the words above.
    "failure": "課題 バグ 不具合 障害 缺陷 버그 결함",
    "count": "件数 個数 计数项 건수 数",
}
_UNSPACED_ENGLISH = {fold(word): english for english, words in _UNSPACED.items() for word in words.split()}
_SIGNS = {"#": "number", "%": "percent", r"\bw[/.]e\b": "week end", r"\bw[/.][bcs]\b": "week start"}
_SIGNS |= {r"\bmise?[ -]a[ -]jour\b": "updated", r"\b(s|p|sev|severity|prio|priority) ?[0-5]\b": "level"}
_SIGNS |= {r"\b(sev|severity|prio|priority|class|rank|grade)[ -]([a-e]|i{1,3}|iv)\b": "level"}
_SIGNS |= {r"\b(anzahl von|aantal van|количество по полю)\b": "count of"}
# A severity agrees with its noun, as "Bloquantes" does, and may have its rank before it: "1 - Critical".
_SIGNS |= {rf"(^\d\W*|\b)({'|'.join(fold(_SYNONYMS['level']).split())})(s|e|es)?\b": "level"}
# The last change to a defect is named in too many forms to list, so its words are known by their stems.
_UPDATED = re.compile(
    r"updat|[uo]pp?dat|z?a[ck]?tuali[sz]|(z?)mod[iy]fi|modosit|changed?$|edited|activity|touched|(ge)?ander[tu]"
    r"|andrad|aggiorn|bijgewerkt|(ge)?wijzig|frissit|paivit|muokat|guncel|zmi?en|обновл|оновл|измен|змін|ενημερ"
    r"|ændre|endre|azurir|diperbar|mtime"
)
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def _as_plural(name: str) -> str:
    """The "(s)" of "Week(s)" does not stand for seconds."""
    return re.sub(r"(?<=\w)\(s\)", "s", name)


def _parted(word: str) -> tuple[str, ...]:
    """In one case, createdAt shows no seam. So two known words that are run together are parted."""
    if word not in _RUN_TOGETHER and len(word) < 40:
        for seam in range(2, len(word) - 1):
            if word[:seam] in _RUN_TOGETHER and word[seam:] in _RUN_TOGETHER:
                return word[:seam], word[seam:]
    return (word,)


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """Return a name's words, each known one as the English word that stands for its meaning.

    >>> words_of("cumDefects (#)")
    ('cumulative', 'failures', 'number')
    """
    text = fold(_WORD_BREAK.sub(" ", _as_plural(name)))
    for sign, meaning in _SIGNS.items():
        text = re.sub(sign, f" {meaning} ", text)
    if not text.isascii():
        for word, english in _UNSPACED_ENGLISH.items():
            text = text.replace(word, f" {english} ")
    words = (part for word in re.findall(r"[^\W_]+", text) for part in _parted(word))
    return tuple(
        " ".join(
            _ENGLISH.get(word) or ("updated" if _UPDATED.match(word) else word) for word in words
        ).split()
    )


class Role(Enum):
    PERIOD = auto()  # Week, day, sprint, or just time.
    FAILURE_TIME = auto()
    GAP = auto()
    DATE = auto()
    CREATED = auto()
    FAILURES = auto()
    ITEM = auto()  # "Failure no." or "Bug": a serial number, an id or a count.
    ID = auto()
    EFFORT = auto()
    FIXED = auto()  # A count of fixes, or the day a defect was closed.
    LEVEL = auto()  # The failures of one severity.


SURE, LIKELY = 2, 1
TIME_UNITS = ("second", "minute", "hour", "day", "week", "fortnight", "month", "quarter", "year")
STEPS = ("sprint", "iteration", "cycle", "build", "run", "session", "period", "interval")

_TALLY = "cumulative grand total running new per this each in of the to so far by number count actual sum "
_AMOUNT = _TALLY + "test "
_SPAN = "week day month sprint period interval run "
_UNIT = " ".join(TIME_UNITS) + " cpu execution "
_WHEN = "date time at on in utc gmt local ts fields system failure first of when"
_CLOCK = _UNIT + "test cumulative elapsed calendar of since start working work iso number end id time t in "

# A role, how sure it is, words of which the name needs one, and the only other words it may have.
_RULES = (
    (Role.PERIOD, SURE, "week day month time t period interval", _CLOCK + "date units unit"),
    (Role.PERIOD, LIKELY, "fortnight quarter year test " + " ".join(STEPS), "test number id"),
    (Role.FAILURE_TIME, SURE, "ft", ""),
    (Role.GAP, SURE, "if tbf ift gap gaps interfailure interarrival", _UNIT + "time failure failures in"),
    (Role.DATE, SURE, "date", _CLOCK + "failure period sprint report as to"),
    (Role.CREATED, SURE, "created found", _WHEN),
    (Role.CREATED, LIKELY, "identified entered", _WHEN),
    (Role.FAILURES, SURE, "fc cfc", ""),
    (Role.FAILURES, SURE, "failures found", _AMOUNT + _SPAN + "failure created software date"),
    (Role.FAILURES, LIKELY, "count cumulative total new created", _TALLY + "id key"),
    (Role.FAILURES, LIKELY, "failed", _AMOUNT + "tests cases runs"),
    (Role.ITEM, SURE, "fn", ""),
    (Role.ITEM, SURE, "failure", "number"),
    (Role.ID, SURE, "id key iid", "failure work item task system of"),
    (Role.ID, LIKELY, "number", "failure"),
    (Role.EFFORT, SURE, "e", ""),
    (Role.FIXED, SURE, "fixed", _AMOUNT + _SPAN + "failures " + _WHEN),
    (Role.LEVEL, SURE, "level", _AMOUNT + _SPAN + "failures failure found severity priority very non"),
)
_PARSED_RULES = [(role, rank, set(needs.split()), set(may.split())) for role, rank, needs, may in _RULES]
_NOT_OBSERVED = re.compile(
    r"\b(fixed|fix|fixing|open|reopened|remaining|left|backlog|rate|density|"
    r"outstanding|unresolved|active(?! hour| test)|pending|deferred|rejected|duplicates?|verified|"
    r"retested|passed|ratio|percent|intensity|mean|average|avg|predicted|expected|estimated?|fitted|fit|"
    r"forecast|model|planned|plan|budget|target|mtbf|lower|upper|updated|due|"
    r"deadline|goal|viewed|merged)\b"
)
_PATTERNS = (
    (Role.GAP, SURE, r"\b(between|inter|since (last|previous|the last)) (failures?|arrivals?)\b"),
    (Role.GAP, LIKELY, r"^(failure interval|(interval|period) (length|duration))\b"),
    (Role.FAILURE_TIME, SURE, r"\b(failures? time|time (of|at|to) failure)\b"),
    (Role.CREATED, SURE, r"^(open (date|time)|(report|submit) time|submit date)$"),
    (Role.FAILURES, SURE, r"^(failures? count|(number|count) (of )?failure|"
     r"(cumulative|total) failure)\b(?! time)"),
    (Role.FAILURES, LIKELY, r"^(?!.*\b(time|between|inter|id|key|date|hour)\b)"
     r".*\b(failures|failure count)\b"),
    (Role.EFFORT, SURE, r"\beffort\b"),
    (Role.EFFORT, LIKELY, r"^(?!.*\b(failures?|between|per (tester|person|head))\b).*\b(hour|cpu|"
     r"(execution|exec|test|run) time|(person|man|staff|tester) (day|week|month))\b"),
)  # fmt: skip
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_LONGEST_NAME = 80


@lru_cache(maxsize=4096)
def roles_of(name: str) -> dict[Role, int]:
    """Return each role that the name allows, and how sure that is.

    >>> roles_of("Defects found (cumulative)"), roles_of("Open defects")
    ({<Role.FAILURES: 6>: 2}, {})
    """
    if len(name) > _LONGEST_NAME:
        return {}
    words = words_of(_BRACKETED.sub(" ", _as_plural(name)))
    # Brackets hold a unit or a comment, unless they hold all of the name or a severity.
    if not words or words_of(name) == (*words, "level"):
        words = words_of(name)
    text = " ".join(words)
    if re.match(r"(found|created) (in|by)\b", text):
        return {}
    if re.match(r"(?i)(week|day|month|sprint|build)[ _]", name) and words[1:] == ("found",):
        return {Role.PERIOD: SURE}
    found = [(role, rank) for role, rank, pattern in _PATTERNS if re.search(pattern, text)]
    found += [
        (role, rank)
        for role, rank, needs, may in _PARSED_RULES
        if needs & {*words} and {*words} <= needs | may
    ]
    if is_not_observed(name):
        return {role: rank for role, rank in found if role in (Role.CREATED, Role.FIXED)}
    return dict(sorted(found, key=lambda pair: pair[1]))


def is_not_observed(name: str) -> bool:
    """Return whether a column holds fixes, plans or results, as opposed to what testing found."""
    return bool(_NOT_OBSERVED.search(" ".join(words_of(name))))


def is_bare(name: str) -> bool:
    """Return whether a name says how something is counted but not what, as "New" and "Total" do."""
    return {*words_of(re.sub(r"(?i)\b(this|per) \w+|to date", "", name))} <= {*_AMOUNT.split()}


def is_length(name: str) -> bool:
    """Return whether a name may say how long each period is: "Duration", "Sprint length", "Working days"."""
    known = {
        *(_SPAN + _UNIT + "length duration test tested work worked working number of in").split(),
        *STEPS,
    }
    # "Days" says how many, but "Day" says which.
    return bool(re.search(r"(?i)length|duration|days|weeks", name)) and {*words_of(name)} <= known


def is_unit(text: str) -> bool:
    """Return whether a cell under a column's name only qualifies it: "(hours)", "count", "-"."""
    known = {*(_AMOUNT + _SPAN + _UNIT).split(), "failures", "date", "person", "unit", "units", "text"}
    known |= {"yyyy", "yy", "mm", "dd", "utc", "ms", "d", "pcs"}
    return bool(_BRACKETED.fullmatch(text)) or {*words_of(text)} <= known


@lru_cache(maxsize=4096)
def time_unit_of(name: str) -> str | None:
    """Return the unit of time in a column's name.

    >>> time_unit_of("Test week"), time_unit_of("cumulative_cpu_hours"), time_unit_of("T")
    ('week', 'CPU hour', None)
    """
    words = words_of(re.sub(r"(?i)\b(per|this|each|in the)[ _]+[a-z]+", "", name.replace("_", " ")))
    unit = next((word for word in (*TIME_UNITS, *STEPS) if word in words), None)
    if unit and "cpu" in words:
        return f"CPU {unit}"
    return f"person-{unit}" if unit and {"person", "man", "staff", "tester"} & {*words} else unit


def unit_counted_in(name: str) -> str | None:
    """Return the period that a count's name gives, as "Defects per day" and "Weekly bugs" do."""
    is_rate = re.search(
        r"(?i)(\b(per|this|each) |/ ?)(day|week|month)\b|\b(dai|week|month)ly\b", name.replace("_", " ")
    )
    return time_unit_of(is_rate[0].split()[-1]) if is_rate else None


def folded_words(words: str) -> tuple[str, ...]:
    return tuple(fold(words).split())


# The likeliest name comes first.
COLUMN_NAMES = {
    "type": folded_words(
        "issuetype workitemtype worktype tracker bugtype type vorgangstyp typ tipodeincidencia tipodeitem "
        "tipo typedeticket typededemande трекер типзадачи тип トラッカー 課題タイプ 種別 问题类型 类型 "
        "이슈유형 유형 typzgłoszenia tipodiproblema tipoticket ärendetyp"
    ),
    "resolution": folded_words(
        "resolution statereason resolvedreason lösung resolución resolução risoluzione решение 解決状況 "
        "解决结果 解決策 完了理由 rozwiązanie oplossing резолюция 해결책 defectresolution"
    ),
    "status": folded_words(
        "status state bugstatus defectstatus issuestatus currentstatus currentstate estado situação "
        "état statut stato "
        "stan stav durum állapot tila статус состояние ステータス 状態 状況 状态 상태"
    ),
    "severity": folded_words(
        "severity bugseverity schweregrad gravedad gravidade sévérité priority priorität prioridad "
        "prioridade priorité priorità приоритет 重要度 優先度 优先级 우선순위 "
        "defectseverity prioritet prioriteit priorytet серьезность 重大度 严重程度 심각도"
    ),
    "version": folded_words(
        "affectsversion/s affectsversions affectedversion versions foundin foundinversion "
        "betrifftversion(en) version productversion versão versione версия バージョン 版本 release milestone"
    ),
    "component": folded_words(
        "component/s components component areapath module category komponente(n) komponente componente(s) "
        "componente composant(s) composant kategorie categoría catégorie компоненты コンポーネント "
        "カテゴリ 模块 组件 モジュール komponent komponenty 모듈 컴포넌트 подсистема subsystem"
    ),
    "labels": folded_words("labels label tags"),
    "title": folded_words(
        "summary title subject shortdesc description zusammenfassung thema titel resumen asunto resumo "
        "título résumé sujet titre тема 題名 件名 要約 概要 标题 主题 요약 제목 заголовок podsumowanie"
    ),
}
_OTHER_WORK = folded_words(
    "task subtask story userstory epic feature newfeature featurerequest improvement enhancement "
    "changerequest aufgabe unteraufgabe änderung verbesserung tâche évolution amélioration tarea historia "
    "mejora tarefa melhoria attività storia taak zadanie задача история улучшение タスク ストーリー 機能 "
    "任务 故事 需求 작업 tehtävä tarina úkol görev feladat uppgift opgave oppgave"
)
_TRACKER_NAMES = {name for names in COLUMN_NAMES.values() for name in names}


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """Return a name or a value as it is looked up. Jira's "fields.status.name" is "status"."""
    return normalise(fold(text)).removeprefix("fields.").removesuffix(".name")


def is_bug(text: str) -> bool:
    """Return whether a type means a defect. Trackers use "Issue" for anything."""
    return words_of(text) in (("failure",), ("failures",)) and key_of(text) not in ("issue", "ticket")


def is_other_work(text: str) -> bool:
    """Return whether a type or a label means a task, a story or a feature, even as kind/feature."""
    return re.sub(r"^(type|kind)[:/]+", "", key_of(text)) in _OTHER_WORK


def is_tracker_name(name: str) -> bool:
    """Return whether a name is a tracker's usual one for a status, a title, a component and so on."""
    return len(name) <= _LONGEST_NAME and key_of(name) in _TRACKER_NAMES
