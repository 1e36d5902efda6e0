"""Prints how many clusters the places make at zoom 5."""

import csv

import growing_squares as gs

with open("data/places.csv", encoding="utf-8", newline="") as file:
    places = list(csv.DictReader(file))
lon, lat = ([float(place[name]) for place in places] for name in ("lon", "lat"))
print(len(set(gs.Map(lon, lat).labels(5).tolist())))
