"""Plants of repairable units, compiled to Petri nets and solved for their availability."""

from ramline.plant._compile import to_net
from ramline.plant._files import load_net, load_plant, parse_plant
from ramline.plant._plant import Plant
from ramline.plant._solve import PlantResult, simulate

__all__ = ["Plant", "PlantResult", "load_net", "load_plant", "parse_plant", "simulate", "to_net"]
