"""What columns are called, in the main European languages."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from roadroute.clock import DATE, parse_clock
from roadroute.stops.cells.positions import find_position, parse_degrees
from roadroute.stops.cells.quantities import parse_amount, parse_minutes
from roadroute.stops.cells.text import from_epoch, readable_by, text_of
from roadroute.stops.cells.windows import is_range, parse_ranges

_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "đ": "d", "ı": "i"})
_ELSEWHERE = re.compile(r"mail|bill|invoice|rechnung|web|\bip\b|sender|origin|home town")


@lru_cache(maxsize=4096)
def key_of(header: str) -> str:
    """A header without its case, accents, punctuation and bracketed remarks."""
    text = re.sub(r"(?<=\w)[^\w(\[]*[(\[][^)\]]{0,200}[)\]]", "", header).casefold().translate(_PLAIN_LETTERS)
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if letter.isalnum())


def words_of(header: str) -> str:
    """A header's words in lower case, without accents or digits: ``tw start`` for ``TWStart1``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", header)
    return " ".join(map(key_of, re.findall(r"[^\W\d_]+", spaced)))


@dataclass(frozen=True)
class Meaning:
    """Something that a column can hold. Words are separated by spaces, the likeliest first."""

    name: str
    words: str  # a column so called holds it
    loose_words: str = ""  # a column so called holds it if no other does and its cells fit
    fits: Callable[[object], bool] = lambda _: True
    numbered: bool = False  # opens2 and opens3 hold further values
    strict: bool = True  # a misspelt header, or two columns for it, is an error
    phrase: str = ""  # a pattern that finds it, as loosely, among the words of a longer header
    # Keys that can mean nothing else. Releases carried these through, so such a column is never refused:
    # it is read if no other column is and every cell fits, and is otherwise warned of.
    pattern: str = ""

    def is_phrased(self, header: str) -> bool:
        if not self.phrase:
            return False
        words = " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))).lower()
        return bool(re.search(self.phrase, words) and not _ELSEWHERE.search(words))

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {key_of(word): word for word in [self.name, *self.words.split()]}

    @cached_property
    def loose_keys(self) -> list[str]:
        return [key_of(word) for word in self.loose_words.split()]


is_clock = readable_by(parse_clock)
is_amount = readable_by(lambda cell: parse_amount(cell, "."))


def _is_moment(cell: object) -> bool:
    return is_clock(cell) or from_epoch(cell) is not None


def is_window(cell: object) -> bool:
    return readable_by(parse_ranges)(cell) or (is_range(cell) and not re.search(r"[^\W\d]{3}", text_of(cell)))


def is_hours(cell: object) -> bool:
    """Whether the cell is clearly a range of times. 1-4 and 3-5 are as often ranges of something else."""
    text = text_of(cell).lower()
    first = re.match(r"\D*(\d\d?)(?:[.h]?[0-5][05])?(?!\d)", re.sub(r"^20[1-4]\d\b", "0", text))  # a year
    clear = re.search(r"\d:\d\d|\d ?[ap]\.?m\b", text) or (
        first and int(first[1]) >= 6 and not DATE.search(text)
    )
    return bool(clear) and readable_by(parse_ranges)(cell)


def is_degrees(cell: object) -> bool:
    return readable_by(parse_degrees)(cell) and abs(parse_degrees(cell)) <= 180


def is_coordinate(cell: object) -> bool:
    return is_degrees(cell) and bool(re.search(r"[.,°]", text_of(cell)))


def is_position(cell: object) -> bool:
    return find_position(cell) is not None


def is_address(cell: object) -> bool:
    return bool(re.search(r"[^\W\d]{2}.* \d|\d.* [^\W\d]{3}", text_of(cell)))


def _is_wordy(cell: object) -> bool:
    return any(letter.isalpha() for letter in text_of(cell))


_NAME = """stop_name customer_name company_name business_name full_name nom nombre nome naam nazwa název navn
    namn nimi név nume название имя customer client kunde klant cliente klient kund asiakas company firma
    bedrijf entreprise société empresa azienda recipient empfänger destinataire destinatario bezeichnung"""
_ADDRESS = """addr full_address street_address delivery_address customer_address address_line addresses
    adresse anschrift lieferadresse adresse_de_livraison dirección domicilio indirizzo endereço morada adres
    adresa osoite katuosoite gatuadress cím адрес διεύθυνση"""
_STREET = """street_name addr:street road straße straßenname str straße_und_hausnummer straße_hausnummer
    straße_nr street_and_number rue voie calle via rua logradouro straat straatnaam ulica ulice gata gate vej
    katu utca улица"""
_HOUSE = """house_no house_nr street_number street_no addr:housenumber hausnummer hausnr hnr huisnummer huisnr
    numéro_de_rue civico numero_civico nr_domu numer_domu číslo_popisné husnummer husnr házszám дом"""
_POSTCODE = """postal_code zip zip_code addr:postcode plz postleitzahl code_postal cp código_postal cap cep
    kod_pocztowy psč postnummer postnr postinumero irányítószám индекс"""
_TOWN = """city town_city city_town addr:city village locality municipality ort stadt gemeinde wohnort plz_ort
    ville commune localité ciudad localidad población municipio città comune località cidade localidade plaats
    woonplaats stad miasto miejscowość město obec postort poststed kaupunki postitoimipaikka város город"""
_OPENS = """opening opening_time open_time opens_at open_from earliest earliest_arrival earliest_time
    ready_time window_start time_window_start tw_start time_from from_time start_time begin_time not_before
    öffnet oeffnet öffnung geöffnet_ab frühestens zeit_von ouverture ouvre heure_de_début apertura abre apre
    abertura opent open_vanaf otwarcie öppnar åbner åpner avautuu aukeaa"""
_CLOSES = """closing closing_time close_time closes_at open_to open_until latest latest_arrival latest_time
    due_time window_end time_window_end tw_end time_to to_time end_time not_after schließt schließung
    geöffnet_bis spätestens zeit_bis fermeture ferme heure_de_fin cierre cierra chiusura chiude fecho
    fechamento sluit sluiting open_tot zamknięcie stänger lukker stenger sulkeutuu"""
_WINDOW = """windows time_window time_windows time_slot delivery_window zeitfenster lieferfenster créneau
    créneau_horaire plage_horaire franja_horaria ventana_horaria fascia_oraria janela tijdvenster tijdvak
    okno_czasowe tidsfönster aikaikkuna"""
_SERVICE = """service_time service_duration stop_duration dwell dwell_time time_on_site servicezeit standzeit
    aufenthalt verweildauer temps_de_service tiempo_de_servicio tempo_di_servizio tempo_de_serviço servicetijd
    czas_obsługi servicetid palveluaika"""

# The parts from which planners and dispatchers build their headers, with their abbreviations.
FROM = "(from|starts?|begins?|opens?|opening)"
UNTIL = "(to|until|till?|ends?|finish|closes?|closing)"
_DELIVERY = "(deliver|delivery|deliv|delv|del|dlv|dlvy|dlvry|drop|dropoff)"
_CALL = f"({_DELIVERY}|arrive|arrival|arr|visit|service|svc|appointment|appt|receiving)"
_ASKED = "(requested|required|req|reqd|promised|must|mustbe)?"
_SPAN = f"({_CALL}?(tw|(time)?(window|wndw|slot)|time(win|frame|range))s?|{_DELIVERY}win)"
_ARRIVE = f"({_DELIVERY}|arrive|arrival|arr|visit|serve|service|complete)"
_PLACE = "(location|loc|position|pos|coord|coords|coordinate|gps|geo)"
_OPENS_PATTERN = (
    f"{_SPAN}({FROM}|earliest|early|min)(time)?|(start|begin|from)(of)?(timewindow|tw|window)"
    f"|{_ASKED}{_ARRIVE}(time)?(after|from|notbefore|noearlierthan|earliest)(time)?|noearlierthan"
    f"|{_DELIVERY}(time|hours){FROM}|earliest({_DELIVERY}|arrival|arr|(service)?start)(time)?|(opening|receiving|business)hours{FROM}"
    "|(an)?liefer(n|ung|zeit|fenster)(ab|von)|zeitfenster(von|ab|beginn|start)"
)
_CLOSES_PATTERN = (
    f"{_SPAN}({UNTIL}|latest|late|max)(time)?|(end|to)(of)?(timewindow|tw|window)"
    f"|{_ASKED}{_ARRIVE}(time)?(by|before|until|till?|notafter|nolaterthan|latest|deadline)(time)?"
    f"|nolaterthan|(due|needed|need|required)(by|before)(time)?|{_DELIVERY}(time|hours){UNTIL}"
    f"|latest({_DELIVERY}|arrival|arr|(service)?start)(time)?|(opening|receiving|business)hours{UNTIL}"
    "|(mustbe|tobe)delivered(by|before)|(delivery|del)to|(an)?liefer(n|ung|zeit|fenster)bis|zeitfenster(bis|ende)"
)
_SERVICE_PATTERN = (
    "(est|estimated|planned)?((stop|visit|job|task|service|svc|srv|unload|unloading|onsite)"
    "(duration|dur|minutes|mins?)|(svc|srv|serv|service|unload|unloading|onsite)time(minutes|mins?)?"
    "|(time|minutes|mins)(at|on|per)(site|stop|location|door|customer))|(ent|ab)lade(zeit|dauer)"
)
SKILLS = "(skills?|skillset|specialtynames?)"

STOP_MEANINGS = (
    Meaning(
        "lat",
        "latitude breitengrad latitud latitudine breedtegraad szerokość_geograficzna leveysaste "
        "breddegrad широта gps_lat gps_latitude lat_deg",
        "y breite y_coord point_y ycoord",
        is_degrees,
        phrase=r"\blat(itude)?\b",
        pattern=f"{_PLACE}y|y{_PLACE}",
    ),
    Meaning(
        "lon",
        "longitude lng long längengrad laengengrad longitud longitudine lengtegraad pituusaste "
        "długość_geograficzna længdegrad долгота gps_lon gps_lng gps_longitude lon_deg",
        "x länge x_coord point_x xcoord",
        is_degrees,
        phrase=r"\b(lon|lng|long$|longitude)\b",
        pattern=f"{_PLACE}x|x{_PLACE}",
    ),
    Meaning(
        "position",
        "",
        "lat_lon lat_lng lat_long latitude_longitude lon_lat lng_lat long_lat longitude_latitude "
        "coordinates coords coordinate gps geometry geom wkt point geolocation location koordinaten "
        "coordonnées coordenadas coördinaten współrzędne koordinater standort",
        is_position,
    ),
    Meaning("street", _STREET, numbered=True, phrase=r"\b(street|straße|strasse)$"),
    Meaning(
        "address",
        _ADDRESS,
        "location destination standort ziel lieu ubicación locatie",
        _is_wordy,
        True,
        phrase=r"(\baddr|address|adresse)( line)?$",
    ),
    Meaning("house_number", _HOUSE, "number no nr num n nummer numéro número numer house"),
    Meaning("postcode", _POSTCODE, strict=False, phrase=r"\b(zip|zip ?code|post(al)? ?code|plz)$"),
    Meaning("town", _TOWN, "by place", _is_wordy, strict=False, phrase=r"\b(city|town|ort)$"),
    Meaning("region", "", "state province county bundesland provincia", _is_wordy, strict=False),
    Meaning("country", "addr:country land pays país paese kraj maa страна", strict=False),
    Meaning(
        "name",
        _NAME,
        "stop title label shop store site school description place alias",
        _is_wordy,
        strict=False,
    ),
    Meaning(
        "opens",
        _OPENS,
        "open from start begin start_datetime begin_datetime von ab beginn de début desde inicio dalle "
        "van od från fra alkaen time_window_from window_from tw_from complete_after deliver_after "
        "delivery_window_start delivery_from earliest_delivery_time earliest_attempt_time slot_start",
        _is_moment,
        True,
        pattern=_OPENS_PATTERN,
    ),
    Meaning(
        "closes",
        _CLOSES,
        "close closed to until till end by deadline due due_date end_datetime bis ende à fin hasta alle "
        "até tot do til asti fecha time_window_to window_to tw_to complete_before deliver_before "
        "delivery_window_end delivery_until latest_delivery_time latest_attempt_time slot_end",
        _is_moment,
        True,
        pattern=_CLOSES_PATTERN,
    ),
    Meaning(
        "window",
        _WINDOW,
        "opening_hours hours open slot time times delivery_time öffnungszeiten zeit uhrzeit lieferzeit "
        "horaires horario orario openingstijden godziny öppettider",
        is_window,
        True,
        pattern=f"{_ASKED}{_SPAN}|({_DELIVERY}|receiving)hours|(an)?lieferzeitfenster",
    ),
    Meaning(
        "service",
        _SERVICE,
        "duration minutes stop_time dauer durée duración durata duração duur kesto servicio servizio serviço "
        "time_at_stop estimated_time_at_stop",
        readable_by(parse_minutes),
        pattern=_SERVICE_PATTERN,
    ),
    Meaning(
        "prize",
        "prizes reward prämie récompense premio beloning nagroda",
        "profit score gewinn punkte",
        is_amount,
    ),
    Meaning(
        "demand",
        "demands needed_amount bedarf nachfrage demande demanda domanda vraag popyt kysyntä",
        "load quantity qty parcels packages pallets weight menge ladung gewicht quantité poids cantidad "
        "quantità quantidade peso aantal ilość antal määrä",
        is_amount,
    ),
    Meaning(
        "after", "comes_after predecessor predecessors nach vorgänger après después después_de dopo depois"
    ),
    Meaning("group", "one_of any_of gruppe groupe grupo gruppo groep grupa grupp ryhmä"),
    Meaning(
        "date",
        "",
        "day delivery_date visit_date service_date scheduled_for schedule_date begin_date "
        "start_date datum tag lieferdatum jour fecha data dato",
        lambda cell: not is_clock(cell) or bool(re.search(r"\d{4}", text_of(cell))),
        strict=False,
    ),
)

# Columns of the working day. They are looked for last, and read only when in force.
DAY_MEANINGS = (
    Meaning("priority", "prio priorität priorité prioridad priorità prioridade prioriteit priorytet"),
    Meaning(
        "needs",
        "required_skills skills",
        pattern=f"(req|reqd|rqd|required|requires|needed|needs)?(driver|vehicle|job)?{SKILLS}"
        "(req|reqd|rqd|required|requirements?|needed)?",
    ),
    Meaning("vehicle", "fahrzeug véhicule vehículo veicolo veículo voertuig pojazd"),
    Meaning("collect", ""),
    Meaning("deliver_to", ""),
    Meaning("ready", "ready_at"),
    Meaning("setup", "setup_time"),
)

# Everyday headers that happen to be one letter from a known one.
ORDINARY = frozenset({"price", "opened", "closer", "alter", "services", "groups", "alt", "forme", "serviced"})
