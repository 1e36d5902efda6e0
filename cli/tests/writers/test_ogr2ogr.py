"""Reads what the `ogr2ogr` on the path writes. `gsq` must be there too."""

import subprocess

from places import PLACES, Case

COLUMNS = "-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo KEEP_GEOM_COLUMNS=NO -a_srs EPSG:4326"
FORMS = {
    "a.gpkg": COLUMNS,
    "a.sqlite": COLUMNS,
    "a.shp": f"{COLUMNS} -lco ENCODING=UTF-8",
    "a.fgb": f"{COLUMNS} -lco SPATIAL_INDEX=NO",
    "a.geojson": f"{COLUMNS} -nlt MULTIPOINT -lco RFC7946=YES -lco WRITE_BBOX=YES",
    "a.geojsons": f"{COLUMNS} -lco RS=YES -dim XYZ",
    "wkt.csv": f"{COLUMNS} -lco GEOMETRY=AS_WKT",
    "yx.csv": f"{COLUMNS} -lco GEOMETRY=AS_YX -lco SEPARATOR=SEMICOLON -lco WRITE_BOM=YES -lco LINEFORMAT=CRLF",
    "a.xlsx": "",
    "a.ods": "",
}


class Places(Case):
    def write(self, name, options):
        subprocess.run(
            ["ogr2ogr", self.path(name), PLACES, "-oo", "AUTODETECT_TYPE=YES", *options.split()], check=True
        )

    def test_each_format(self):
        drivers = subprocess.run(["ogr2ogr", "--formats"], capture_output=True, text=True, check=True).stdout
        # Debian's GDAL has no Parquet.
        for name, options in (FORMS | ({"a.parquet": COLUMNS} if "Parquet" in drivers else {})).items():
            with self.subTest(name):
                self.write(name, options)
                self.assert_is_places(name)

    def test_metres(self):
        self.write("a.gpkg", COLUMNS.replace("-a_srs", "-t_srs EPSG:3857 -s_srs"))
        self.assert_is_places("a.gpkg", tolerance=1e-11)
