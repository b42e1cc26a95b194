"""What rigs call their columns. A new language or maker is a few more words here."""

import re
from functools import lru_cache

from splinelife.logs.table import fold

# A word that ends in * also matches inside a longer one, for German compounds and for scripts without spaces.
_WORDS = {
    "position": """position istposition pos displacement disp displ extension elongation deflection stroke
        travel crosshead distance encoder lvdt weg traversenweg standardweg kolbenweg verfahrweg hub
        verschiebung traverse course deplacement allongement posicion desplazamiento carrera posizione
        spostamento corsa posicao deslocamento positie verplaatsing przemieszczenie pozycja położenie
        droga draha poloha posuv actpos posact перемещение положение позиция
        ход 位置* 位移* 変位* 行程* ストローク* 위치* 변위*""",
    "load": """load loadcell force weight thrust kraft* last belastung charge effort fuerza carga forza carico
        forca kracht siła sila obciążenie zatizeni сила нагрузка усилие
        荷重* 载荷* 載荷* 负荷* 負荷* 試験力* 试验力* 力 力值 하중* 힘""",
    "torque": """torque torq trq acttorque torsion drehmoment* torsionsmoment couple coppia koppel крутящий
        扭矩* 转矩* 扭力* トルク* 토크*""",
    "time": """time timestamp datetime elapsed millis zeit* temps tiempo tempo tijd czas cas время
        时间* 時間* 時刻* 시간*""",
    "speed": """speed velocity vel velo prędkość rychlost geschwindigkeit* vitesse velocidad velocita velocidade
        snelheid скорость 速度* 속도*""",
    "set point": """setpoint* set sp setp command* cmd* demand* target* desired reference ref requested
        nominal goal setpos zadana zadane fset fref fdes tset tref planned programmed soll* vorgabe* consigne commande
        consigna riferimento задание уставка заданная
        指令* 设定* 設定* 目标* 目標* 给定* 설정* 목표*""",
    "derived": """error err deviation limit max maximum min minimum peak valley mean average avg amplitude rms
        offset tare rate fehler* abweichung* grenz* erreur ecart diff ferror lag schlepp*""",
    "side": "side lateral transverse quer* seit*",
    "total": "total gesamt* totale",
    "payload": "payload nutzlast",
    "cycle": "cycle cycles zyklus* zyklen* lastwechsel* lastspiel* ciclo ciclos cykl цикл 循环* サイクル*",
    "drive": """motor* servo* drive antrieb* moteur motore silnik* acttorque iq
        двигателя 电机* モータ* 모터*""",
    "actual": "act feedback",  # how a drive names its own torque
    "current": "current iq amps strom* motorstrom courant corriente corrente prąd ток 电流* 電流* 전류*",
    "axial": "axial* assiale osiowa thrust schub* vorschubkraft längskraft осевая 轴向* 軸力* 軸方向* 축방향*",
}
# Letters that name a quantity only together with one of its units.
SYMBOLS = {"position": "x y z s", "load": "f p", "torque": "t", "time": "t", "speed": "v"}
# 'des' is short for 'desired', but for the German and French article, which has a noun after it.
_ARTICLE = re.compile(r"[^\W\d_]{3}( (?i:des) [^\W\d_]{4}|_des_[A-Z][a-z]{3})")
_COMPONENT = re.compile(r"\b([fmt]) ?[xyz]\b")


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    """The keys of the word lists that a name draws on.

    >>> sorted(meanings("Ch 1 Kraft Sollwert"))
    ['load', 'set point']
    >>> sorted(meanings("pos_des")), sorted(meanings("Position des Schlittens"))
    (['position', 'set point'], ['position'])
    """
    text = fold(name)
    words = set(text.split())
    found = {
        meaning
        for meaning, (whole, parts) in _lists().items()
        if words & whole or any(part in text for part in parts)
    }
    if "des" in words and not _ARTICLE.search(name):
        found.add("set point")
    if component := _COMPONENT.search(text):
        found.add("force component" if component[1] == "f" else "torque component")
    return frozenset(found)


@lru_cache(maxsize=1)
def _lists() -> dict[str, tuple[set[str], list[str]]]:
    return {
        meaning: ({fold(w) for w in words.split()}, [fold(w) for w in words.split() if w.endswith("*")])
        for meaning, words in _WORDS.items()
    }
