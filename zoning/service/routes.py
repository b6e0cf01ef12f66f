"""The routes. Each takes the current snapshot once, and answers from that alone."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic_core import to_json

from zoning import design
from zoning.atlas.answers import Answer
from zoning.atlas.query import answer_sites
from zoning.atlas.reader import Atlas
from zoning.core.errors import AtlasError
from zoning.core.language import tr, worded
from zoning.design.snow.roofs import roof_load_by_options
from zoning.service import responses
from zoning.service.parameters import MAX_BYTES, MAX_SITES, Batch, LookupQuery, RoofQuery, WindQuery
from zoning.service.refusals import StrictRoute
from zoning.service.snapshot import Snapshot

ID_HEADER = "X-Atlas-Id"
Hazard = Literal["snow", "wind"]


class GeoJSONResponse(JSONResponse):
    media_type = "application/geo+json"

    def render(self, content: bytes) -> bytes:
        return content


def _refusals(**causes: str) -> dict[int | str, dict[str, Any]]:
    content = {"application/json": {"schema": responses.Problem.model_json_schema()}}
    statuses = {"absent": 404, "large": 413, "bad": 422, "busy": 503}
    return {statuses[kind]: {"description": text, "content": content} for kind, text in causes.items()}


_BAD = "A parameter is missing, unknown or out of range, or the atlas cannot answer for it."
_AT_A_SITE = _refusals(absent="The site is outside the area.", bad=_BAD)
_OF_A_HAZARD = _refusals(absent="The atlas does not map this hazard.", bad=_BAD)

router = APIRouter(
    route_class=StrictRoute,
    responses=_refusals(bad="The language is not known."),
    generate_unique_id_function=lambda route: route.name,
)


def _snapshot(request: Request) -> Snapshot:
    snapshot: Snapshot = request.app.state.current.snapshot
    return snapshot


def _json(snapshot: Snapshot, document: Any) -> Response:
    return Response(to_json(document), media_type="application/json", headers={ID_HEADER: snapshot.id})


@router.get("/health", response_model=responses.Health)
async def health(request: Request) -> Response:
    """Say that the service is up and holds an atlas."""
    return _json(_snapshot(request), {"status": "ok"})


@router.get("/v1/lookup", response_model=responses.Lookup, responses=_AT_A_SITE)
async def lookup(request: Request, query: Annotated[LookupQuery, Query()]) -> Response:
    """Give the zone, the zone value, and the estimate with its 90% bounds at one site."""
    snapshot = _snapshot(request)
    answer = await snapshot.gatherer.ask(query.place, query.return_period, query.direction)
    return _json(snapshot, answer.to_dict())


@router.post(
    "/v1/lookup",
    response_model=responses.Results,
    responses=_refusals(large=f"More than {MAX_SITES:,} sites or {MAX_BYTES:,} bytes.", bad=_BAD),
)
def lookup_batch(request: Request, batch: Batch) -> Response:
    """Give the same for many sites. One outside the area has the status "outside", and spoils no other."""
    snapshot, places = _snapshot(request), [site.place for site in batch.sites]
    answers, _ = answer_sites(snapshot.contents, places, batch.return_period, batch.direction)
    results = [
        {"status": "ok", **answer.to_dict()}
        if isinstance(answer, Answer)
        else {"status": "outside", "latitude": site.lat, "longitude": site.lon, "detail": str(answer)}
        for site, answer in zip(batch.sites, answers, strict=True)
    ]
    return _json(snapshot, {"results": results})


@router.get("/v1/atlas", response_model=responses.AtlasFacts)
async def atlas(request: Request) -> Response:
    """Say what the atlas maps. The manifest itself is not given out, since it names the maker's files."""
    snapshot = _snapshot(request)
    contents = snapshot.contents
    hazards = {
        name: responses.HazardFacts(
            title=tr(layer.hazard.title),
            unit=layer.hazard.unit,
            return_period=layer.return_period,
            other_return_periods=layer.answers_for(100 + layer.return_period),
            stations=layer.stations_used,
            climate_factor=layer.prescription.climate.span if layer.prescription.climate else None,
            zones=[
                responses.ZoneFacts(
                    zone=zone.name, zone_value=zone.zone_value, formula=zone.formula, area_km2=zone.area_km2
                )
                for zone in layer.prescription.zones
            ],
        )
        for name, layer in contents.layers.items()
    }
    facts = responses.AtlasFacts(
        id=snapshot.id,
        name=contents.name,
        synthetic=contents.synthetic,
        software_version=contents.software_version,
        bounds=contents.area.outline.bounds,
        hazards=hazards,
        notices=list(map(worded, contents.notices)),
    )
    return _json(snapshot, facts)


def _features(snapshot: Snapshot, hazard: str, kind: str) -> Response:
    if hazard not in snapshot.contents.layers:
        raise HTTPException(
            404, tr('The atlas "{name}" has no {hazard} map.', name=snapshot.contents.name, hazard=hazard)
        )
    return GeoJSONResponse(snapshot.features[hazard, kind], headers={ID_HEADER: snapshot.id})


@router.get(
    "/v1/zones/{hazard}",
    response_class=GeoJSONResponse,
    responses={200: {"model": responses.Zones}, **_OF_A_HAZARD},
)
async def zones(request: Request, hazard: Hazard) -> Response:
    """Give the zones as GeoJSON."""
    return _features(_snapshot(request), hazard, "zones")


@router.get(
    "/v1/subregions/{hazard}",
    response_class=GeoJSONResponse,
    responses={200: {"model": responses.Subregions}, **_OF_A_HAZARD},
)
async def subregions(request: Request, hazard: Hazard) -> Response:
    """Give the parts of the zones with one tail type each, as GeoJSON."""
    return _features(_snapshot(request), hazard, "subregions")


@router.get("/v1/design/roof", response_model=responses.Roof, responses=_AT_A_SITE)
def roof(request: Request, query: Annotated[RoofQuery, Query()]) -> Response:
    """Give every snow load case of a roof, from the zone value at a site."""
    snapshot = _snapshot(request)
    site = design.Site(Atlas(snapshot.contents), *query.place)
    result = roof_load_by_options(query.model_dump(exclude={"lat", "lon", "altitude"}), site)
    return _json(snapshot, result.to_dict())


@router.get("/v1/design/wind-pressure", response_model=responses.Wind, responses=_AT_A_SITE)
def wind_pressure(request: Request, query: Annotated[WindQuery, Query()]) -> Response:
    """Give the peak velocity pressure at a height, and its profile, from the zone value at a site."""
    snapshot = _snapshot(request)
    result = design.wind_pressure(
        site=design.Site(Atlas(snapshot.contents), *query.place),
        return_period=query.return_period,
        direction_deg=query.direction,
        direction_factor=query.direction_factor,
        height_m=query.height,
        terrain=query.terrain,
        orography_factor=query.orography,
        code=query.code,
    )
    return _json(snapshot, result.to_dict())


@router.get(
    "/",
    name="map",
    response_class=HTMLResponse,
    responses=_refusals(absent="The atlas has no map.html.", busy="The atlas is being rebuilt."),
)
async def map_page(request: Request) -> Response:
    """Give the interactive map."""
    snapshot = _snapshot(request)
    try:
        page = await snapshot.map_in_language()
    except (AtlasError, OSError):  # their text names the maker's files
        raise HTTPException(
            503, tr("The map cannot be drawn in this language just now. Try again later.")
        ) from None
    if page is None:
        raise HTTPException(404, tr("The atlas has no map.html of its own. Write it with `zoning publish`."))
    return HTMLResponse(page, headers={ID_HEADER: snapshot.id, "Cache-Control": "no-cache"})
