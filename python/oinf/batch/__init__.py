from ._random import random_systems
