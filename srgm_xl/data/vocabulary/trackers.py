"""The columns of a tracker's export and their usual values, in the languages of Jira, Redmine and Mantis."""

import re
from functools import lru_cache

from ...names import fold, normalise
from .words import words_of


def _keys(words: str) -> tuple[str, ...]:
    return tuple(fold(words).split())


# The likeliest name comes first.
COLUMN_NAMES = {
    "type": _keys(
        "issuetype workitemtype worktype tracker bugtype type vorgangstyp typ tipodeincidencia tipodeitem "
        "tipo typedeticket typededemande трекер типзадачи тип トラッカー 課題タイプ 種別 问题类型 类型 "
        "이슈유형"
    ),
    "resolution": _keys(
        "resolution statereason resolvedreason lösung resolución resolução risoluzione решение 解決状況 "
        "解决结果"
    ),
    "status": _keys("status state bugstatus estado état statut stato статус ステータス 状態 状态 상태"),
    "severity": _keys(
        "severity bugseverity schweregrad gravedad gravidade sévérité priority priorität prioridad "
        "prioridade priorité priorità приоритет 重要度 優先度 优先级 우선순위"
    ),
    "version": _keys(
        "affectsversion/s affectsversions affectedversion versions foundin foundinversion "
        "betrifftversion(en) version productversion versão versione версия バージョン 版本 release milestone"
    ),
    "component": _keys(
        "component/s components component areapath module category komponente(n) komponente componente(s) "
        "componente composant(s) composant kategorie categoría catégorie компоненты コンポーネント "
        "カテゴリ 模块"
    ),
    "labels": _keys("labels label tags"),
    "title": _keys(
        "summary title subject shortdesc description zusammenfassung thema titel resumen asunto resumo "
        "título résumé sujet titre тема 題名 件名 要約 概要 标题 主题 요약"
    ),
}
_NOT_FAULTS = _keys(
    "duplicate invalid notabug notaproblem worksforme cannotreproduce notplanned asdesigned worksasdesigned "
    "duplikat duplicado duplicada doublon дубликат 重複 重复"
)
_OTHER_WORK = _keys(
    "task subtask story userstory epic feature newfeature featurerequest improvement enhancement "
    "changerequest aufgabe unteraufgabe änderung verbesserung tâche évolution amélioration tarea historia "
    "mejora tarefa melhoria attività storia taak zadanie задача история улучшение タスク ストーリー 機能 "
    "任务 故事 需求 작업"
)
NOTHING = ("", *_keys("false no 0 null none nan na n/a {} <na>"))
_REOPENED = _keys("reopened reopen erneutgeöffnet reabierta reaberto rouvert переоткрыта 再オープン")
_UNRESOLVED = _keys(
    "unresolved open nichterledigt offen sinresolver nãoresolvido aberto nonrésolu 未解決 未解决"
)
_CLOSED = _keys(
    "done verified rejected cancelled canceled declined won'tfix wontfix released fertig abgewiesen listo "
    "finalizada hecho concluído terminé готово отклонена 終了 却下 已完成 완료"
)
_OPEN = _keys(
    "open opened new todo inprogress active assigned unconfirmed confirmed backlog inreview feedback neu "
    "offen inarbeit inbearbeitung abierta nueva encurso aberto novo ouvert nouveau encours новая 新規 進行中"
)


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    return normalise(fold(text)).removeprefix("fields.").removesuffix(".name")


def is_bug(text: str) -> bool:
    """Whether a value of the type column means a defect. Trackers use "Issue" for anything."""
    return words_of(text) in (("failure",), ("failures",)) and key_of(text) not in ("issue", "ticket")


def is_other_work(text: str) -> bool:
    """Whether a type or a label means a task, a story or a feature, also with a prefix: kind/feature."""
    return re.sub(r"^(type|kind)[:/]+", "", key_of(text)) in _OTHER_WORK


def is_no_defect(text: str) -> bool:
    return is_other_work(text) or key_of(text) in _NOT_FAULTS


def is_open(resolution: str | None, status: str | None) -> bool | None:
    """None if neither says. A resolution is None where the export has no such column.

    >>> is_open("Fixed", "Reopened"), is_open("", "Patch Available"), is_open(None, "Closed")
    (True, True, False)
    """
    solved, state = key_of(resolution or ""), key_of(status or "")
    if state in _REOPENED:
        return True
    if solved not in (*NOTHING, *_UNRESOLVED, *_REOPENED):
        return False
    if state in (*_CLOSED, *_NOT_FAULTS) or words_of(status or "") == ("fixed",):
        return False
    return True if resolution is not None or state in _OPEN else None
