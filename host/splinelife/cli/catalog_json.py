"""What `catalog --json` prints. Each field is a key."""

from dataclasses import dataclass

from splinelife.catalog.part import Band, Catalog, Correction, Part, Preload, Section


@dataclass(frozen=True)
class BandJson:
    up_to_m_s: float | None
    low: float
    high: float


@dataclass(frozen=True)
class MakerJson:
    maker: str
    source: str
    load_factors: list[BandJson]


@dataclass(frozen=True)
class PartJson:
    model: str
    maker: str
    series: str
    kind: str
    description: str
    source: str
    size_mm: float | None
    c_n: float
    c0_n: float
    ct_nm: float | None
    c0t_nm: float | None
    ma1_nm: float | None
    ma2_nm: float | None
    k1_per_mm: float | None
    k2_per_mm: float | None
    rows: int | None
    ball_circle_mm: float | None
    contact_angle_deg: float | None
    n_per_nm: float | None
    nut_diameter_mm: float | None
    nut_length_mm: float | None
    nut_mass_g: float | None
    notes: tuple[str, ...]
    solid: Section | None
    hollow: Section | None
    catalog_ratings: dict[str, float]
    dimensions: dict[str, float | str]
    load_factors: list[BandJson]
    preloads: tuple[Preload, ...]
    accuracy_um: dict[str, dict[str, float]]
    corrections: tuple[Correction, ...]


def _bands_json(bands: tuple[Band, ...]) -> list[BandJson]:
    return [BandJson(*band) for band in bands]


def maker_json(catalog: Catalog) -> MakerJson:
    return MakerJson(catalog.maker, catalog.source, _bands_json(catalog.load_factor_bands))


def part_json(part: Part) -> PartJson:
    return PartJson(
        model=part.model,
        maker=part.maker,
        series=part.series,
        kind=part.kind,
        description=part.description,
        source=part.source,
        size_mm=part.size_mm,
        c_n=part.c_n,
        c0_n=part.c0_n,
        ct_nm=part.ct_nm,
        c0t_nm=part.c0t_nm,
        ma1_nm=part.ma1_nm,
        ma2_nm=part.ma2_nm,
        k1_per_mm=part.k1_per_mm,
        k2_per_mm=part.k2_per_mm,
        rows=part.rows,
        ball_circle_mm=part.ball_circle_mm,
        contact_angle_deg=part.contact_angle_deg,
        n_per_nm=part.n_per_nm,
        nut_diameter_mm=part.nut_diameter_mm,
        nut_length_mm=part.nut_length_mm,
        nut_mass_g=part.nut_mass_g,
        notes=part.notes,
        solid=part.solid,
        hollow=part.hollow,
        catalog_ratings=dict(part.catalog_ratings),
        dimensions=dict(part.dimensions),
        load_factors=_bands_json(part.load_factor_bands),
        preloads=part.preloads,
        accuracy_um={item: dict(grades) for item, grades in part.accuracy_um},
        corrections=part.corrections,
    )
