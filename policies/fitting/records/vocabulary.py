"""The headers and codes that maintenance systems usually write, in the form of `key`.

They only ever lead to a proposal or a warning. No fit rests on them unless the user sees it.
"""

import re
from collections.abc import Mapping

from policies.tables.table import Table, key, without_unit

# The likeliest comes first. SAP's field names and labels, Maximo's, and plain words.
_HEADERS = {
    "asset": """asset equipment equnr assetnum asset_number asset_id asset_no asset_tag
        equipment_id equipment_number equipment_no equipment_tag equipamento equipo equipement
        apparecchiatura urzadzenie ativo activo machine machine_id machineid maquina maschine anlage
        tag tag_no tag_number functional_location functional_loc funct_location tplnr
        technischer_platz techn_platz local_de_instalacao ubicacion_tecnica poste_technique
        location unit unit_id serial_number serial_no serial vehicle""",
    "date": """date malfunct_start malfunction_start start_of_malfunctn ausvn storungsbeginn
        inicio_avaria inicio_de_averia inicio_averia debut_de_panne debut_panne faildate actfinish
        actual_finish actual_finish_date actual_end gltri actstart actual_start gstri
        completion_date completed date_completed bas_start_date basic_start_date bsc_start
        bscstartdate gstrp eckstarttermin eckstart data_base_inicio inicio_extremo
        basic_fin_date basic_finish_date gltrp reference_date notif_date notification_date qmdat
        meldungsdatum data_da_nota reportdate reported_date created_on erdat event_date datetime
        timestamp data fecha datum""",
    "event": """event order_type ordertype auart pmtype pm_type worktype work_type wo_type
        work_order_type notifictn_type notification_type qmart auftragsart meldungsart
        tipo_de_ordem tipo_de_nota clase_de_orden clase_de_aviso type_d_ordre type_d_avis
        tipo_di_ordine maintenance_type event_type job_type maintactivtype ilart evento ereignis
        evenement activity action type tipo""",
    "component": """component object_part objectpart oteil objpartcode objektteil parte_do_objeto
        parte_objeto partie_d_objet componente composant komponente bauteil comp part assembly
        bautl subassembly position""",
    "age": """age idade edad alter wiek eta life lifetime time_to_failure ttf years_upper upper
        hours running_hours operating_hours cycles months years days km miles duration time to""",
    "outcome": """outcome censoring_indicator censoring censored censor failed status state result
        finding event suspended suspension resultado estado zustand etat stan""",
    "last_good": "last_good last_passed last_pass last_ok last_seen_good years_lower lower from",
    "entry_age": """entry_age entry age_at_entry start_age left_truncation truncation truncated
        entrada eintritt entree""",
    "count": """count counts qty quantity number_of_units no_of_units units number_in_state n freq
        frequency weight weights number quantidade qtd qtde cantidad anzahl menge stuck quantite
        nombre quantita aantal antal liczba ilosc pocet""",
    "installed": """installed install_date installation_date date_installed installdate
        install_year year_installed installation_year installation in_service in_service_date
        commissioned start_up_date inbdt data_de_instalacao fecha_de_instalacion einbaudatum
        inbetriebnahme date_d_installation mise_en_service""",
    "ended": """ended failure_date date_failed date_of_failure fail_date break_year break_date
        failure_year year_failed removal_date removed end_date data_da_falha fecha_de_falla
        fecha_de_fallo ausfalldatum date_de_panne""",
}
HEADERS = {role: tuple(words.split()) for role, words in _HEADERS.items()}
_WITHIN_A_HEADER = {
    "count": "count|qty|quantity|quantidade|cantidad|anzahl|freq|frequency|(number|no|num)_of",
    "entry_age": "entry|entered|entrada|eintritt\\w*|trunc\\w*|(start|initial)_age|age_at_start",
    "last_good": "last_(good|pass|passed|ok)|lower",
    "outcome": "censor\\w*|outcome|status",
    "component": "component|object_part",
}

_CODES = {
    "failure": """pm01 m2 cm em bd brk breakdown corrective emergency repair failed fail f
        corretiva correctivo correctiva falha falla fallo avaria averia ausfall storung panne
        guasto awaria""",
    "replaced": "pm02 pm preventive preventiva preventivo replacement overhaul",
    "running": "censored suspended suspension s right in_service survived working",
    "good": "insp inspection pass passed ok",
    "found_failed": "left interval",
    "installed": "install installation commissioned",
    "ignore": "m1 m3 cal cp ev",
}
CODES = {word: meaning for meaning, words in _CODES.items() for word in words.split()}
STATUS_HEADERS = ("status", "wo_status", "order_status", "system_status", "user_status")
CANCELLED = ("can", "cancel", "cancelled", "canceled", "cancelado", "cancelada", "storniert")

_UNITS = {
    "minute": "minute minutes",
    "hour": "hour hours hrs hr horas stunden heures godziny",
    "day": "day days dias tage jours dni",
    "week": "week weeks semanas wochen semaines",
    "month": "month months meses monate mois mesi miesiace",
    "year": "year years yrs anos jahre ans annees anni lata",
    "cycle": "cycle cycles ciclos zyklen",
}
UNIT_WORDS = {word: unit for unit, words in _UNITS.items() for word in words.split()}


def resembles(header: str, role: str) -> bool:
    """Whether a header is a usual one for a role."""
    if without_unit(header) in HEADERS[role]:
        return True
    words = key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    return role in _WITHIN_A_HEADER and bool(
        re.search(f"(^|_)({_WITHIN_A_HEADER[role]})(_|$)", words)
    )


def likely_columns(table: Table, named: Mapping[str, str]) -> dict[str, str]:
    """`named`, with the likeliest header for each other role. One header may suit several."""
    free = {without_unit(h): h for h in map(str, table.cells.columns[::-1])}
    free = {word: header for word, header in free.items() if (table.cells[header] != "").any()}
    likely = dict(named)
    for role, usual in HEADERS.items():
        found = [free[word] for word in usual if word in free]
        found += [header for header in free.values() if resembles(header, role)]
        if found and role not in likely:
            likely[role] = found[0]
    return likely
