"""What rigs call their columns. A new language or maker is a few more words here."""

from functools import lru_cache

from splinelife.logs.table import fold

# A word that ends in * also matches inside a longer one, for German compounds and for scripts without spaces.
_WORDS = {
    "position": """position istposition pos displacement disp displ extension elongation deflection stroke
        travel crosshead distance encoder lvdt weg traversenweg standardweg kolbenweg verfahrweg hub
        verschiebung traverse course deplacement allongement posicion desplazamiento carrera posizione
        spostamento corsa posicao deslocamento positie verplaatsing przemieszczenie перемещение положение
        позиция ход 位置* 位移* 変位* 行程* ストローク* 위치* 변위*""",
    "load": """load loadcell force weight thrust kraft* last belastung charge effort fuerza carga forza carico
        forca kracht siła sila сила нагрузка усилие 荷重* 载荷* 載荷* 负荷* 負荷* 試験力* 试验力* 力 力值
        하중* 힘""",
    "torque": """torque torq torsion drehmoment* torsionsmoment couple coppia koppel крутящий
        扭矩* 转矩* 扭力* トルク* 토크*""",
    "time": """time timestamp datetime elapsed millis zeit* temps tiempo tempo tijd czas время
        时间* 時間* 時刻* 시간*""",
    "speed": """speed velocity vel geschwindigkeit* vitesse velocidad velocita velocidade snelheid скорость
        速度* 속도*""",
    "set point": """setpoint* set sp setp command* cmd* demand* target* desired reference ref requested
        nominal des goal fset fref fdes tset tref planned programmed soll* vorgabe* consigne commande
        consigna riferimento задание уставка заданная
        指令* 设定* 設定* 目标* 目標* 给定* 설정* 목표*""",
    "derived": """error err deviation limit max maximum min minimum peak valley mean average avg amplitude rms
        offset tare rate fehler* abweichung* grenz* erreur ecart""",
}
# Letters that name a quantity only together with one of its units.
SYMBOLS = {"position": "x y z s", "load": "f p", "torque": "t", "time": "t", "speed": "v"}


@lru_cache(maxsize=4096)
def meanings(name: str) -> frozenset[str]:
    """The keys of the word lists that a name draws on.

    >>> sorted(meanings("Ch 1 Kraft Sollwert"))
    ['load', 'set point']
    """
    text = fold(name)
    words = set(text.split())
    return frozenset(
        meaning
        for meaning, (whole, parts) in _lists().items()
        if words & whole or any(part in text for part in parts)
    )


@lru_cache(maxsize=1)
def _lists() -> dict[str, tuple[set[str], list[str]]]:
    return {
        meaning: ({fold(w) for w in words.split()}, [fold(w) for w in words.split() if w.endswith("*")])
        for meaning, words in _WORDS.items()
    }
