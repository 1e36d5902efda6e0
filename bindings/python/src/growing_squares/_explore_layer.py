"""The folium layer of `explore`. Importing this module needs folium."""

from importlib import resources
from typing import Any

import folium
from folium.template import Template


class Layer(folium.map.Layer):
    _template = Template("""
        {% macro script(this, kwargs) %}
            var {{ this.get_name() }} = new GsqLayer("{{ this.packed }}");
        {% endmacro %}
    """)

    def __init__(self, packed: str, name: str) -> None:
        super().__init__(name, overlay=True)
        self._name, self.packed = "Gsq", packed

    def render(self, **kwargs: Any) -> Any:
        script = resources.files(__package__).joinpath("explore.js").read_text("utf-8")
        # Under one name, so that a page with several layers has it once.
        page: Any = self.get_root()
        page.script.add_child(folium.Element("{% raw %}" + script + "{% endraw %}"), name="gsq_explore")
        super().render(**kwargs)
