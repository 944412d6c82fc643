"""A column name as a list of plain English words."""

import re
from functools import lru_cache

from ...names import fold

_SYNONYMS = {
    "week": "weeks wk weekly cw ww woche kw kalenderwoche semaine semana settimana vecka tydzien неделя",
    "day": "days daily tag jour dia giorno dag dzien день",
    "month": "months monthly monat mois mes mese maand месяц",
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
    "defaut defecto defeito erro errore fallo falha bogue fout błąd chyba hata virhe ошибка дефект",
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
    "создана создания",
    "found": "opened reported submitted detected discovered raised logged filed observed detection "
    "discovery occurred occurrence gefunden gefundene entdeckt gemeldet trouves detectes encontrados "
    "detectados trovati gevonden envio enviado abertura apertura soumission meldedatum найдено обнаружено",
    "fixed": "fixes closed resolved corrected removed closing close resolutiondate completed behoben "
    "behobene erledigt geschlossen gelost corriges resolu resolue resolus ferme fermee cerrado cerrada "
    "cerrados resuelta resuelto resueltos corregidos resolvido resolvidos fechado corrigidos risolto "
    "chiuso opgelost gesloten zamkniety исправлено закрыто закрыта решено решена",
    "level": "blocker critical major minor trivial high highest medium low lowest normal moderate severe "
    "urgent cosmetic fatal serious kritisch hoch mittel niedrig gering schwer leicht bloquant critique "
    "majeur mineur critico critica alta alto media medio baja bajo baixa baixo grave leve mayor menor "
    "критические высокий средний низкий 高 中 低 致命的 致命 重大 重要 軽微 严重 一般 轻微 "
    "med mid crit showstopper catastrophic marginal negligible other unclassified",
    "key": "schlussel vorgangsschlussel cle clave chave chiave ключ",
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
    "fixed": "修正 対応 解決 完了 終了日 修复 解决 关闭 해결",
    "cumulative": "累積 累計 累计 累积 누적",
    "tbf": "故障間隔 障害間隔 失效间隔",
    "interval length": "時間間隔",
    "indicator": "指標 インジケータ",
    "key": "キー",
    "failures": "フォールト数 不具合件数 不具合数 障害件数 障害数 バグ数 故障数 "
    "欠陥数 缺陷数 失效数 问题数 결함수",
    "effort": "工数 工作量 공수",
    "date": "日付 日期 날짜",
    "week": "週 周 주차",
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


def as_plural(name: str) -> str:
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
    """
    >>> words_of("cumDefects (#)")
    ('cumulative', 'failures', 'number')
    """
    text = fold(_WORD_BREAK.sub(" ", as_plural(name)))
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
