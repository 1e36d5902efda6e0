# make mapnik           the Mapnik plug-in, as build/mapnik/input/gsq.input
# make install-mapnik   copies it among Mapnik's own plug-ins, under DESTDIR
# make test-mapnik      draws the real places with it, and checks the pixels
# make mapnik-picture   draws docs/images/mapnik.png anew
# They need Mapnik 3.1 with its headers (Debian: libmapnik-dev). The picture also needs the DejaVu fonts.

MAPNIK_CONFIG ?= mapnik-config
MAPNIK := $(BUILD)/mapnik
MAPNIK_SOURCE := integrations/mapnik
MAPNIK_PLUGIN := $(MAPNIK)/input/gsq.input
MAPNIK_PLUGINS = $(shell $(MAPNIK_CONFIG) --input-plugins)
MAPNIK_OPTIMIZE ?= -O2
MAPNIK_NEEDS := $(HEADERS) $(wildcard include/*.hpp include/gsq/*.hpp $(MAPNIK_SOURCE)/*.hpp)

# As system headers, Mapnik's are spared our warnings. /usr/include is one already, and must stay last.
MAPNIK_INCLUDES = $(patsubst -I%,-isystem %,$(filter-out -I/usr/include,$(shell $(MAPNIK_CONFIG) --includes --dep-includes)))
COMPILE_MAPNIK = $(CXX) -std=c++17 $(WARNINGS) -Iinclude $(MAPNIK_INCLUDES) $(shell $(MAPNIK_CONFIG) --defines) $(CPPFLAGS)
MAPNIK_LIBS = $(LDFLAGS) $(shell $(MAPNIK_CONFIG) --libs) -licuuc $(LIBS)

.PHONY: mapnik install-mapnik test-mapnik mapnik-picture bench-mapnik has-mapnik

mapnik: $(MAPNIK_PLUGIN)

install-mapnik: $(MAPNIK_PLUGIN)
	install -D -m 644 $< '$(DESTDIR)$(MAPNIK_PLUGINS)/gsq.input'

test-mapnik: $(MAPNIK)/test $(MAPNIK_PLUGIN)
	$< $(MAPNIK) >$<.log

mapnik-picture: $(MAPNIK)/picture $(MAPNIK_PLUGIN)
	$< '$(shell $(MAPNIK_CONFIG) --fonts)' docs/images/mapnik.png

# For `make bench ONLY=mapnik`, which takes all that is printed for its result.
bench-mapnik:
	@$(MAKE) $(MAPNIK)/bench $(MAPNIK_PLUGIN) >&2
	@$(MAPNIK)/bench

has-mapnik:
	@command -v $(MAPNIK_CONFIG) >/dev/null || { echo "$(MAPNIK_CONFIG) was not found: install Mapnik's headers" >&2; exit 1; }

$(MAPNIK)/plugin.o: $(MAPNIK_SOURCE)/plugin.cpp $(MAPNIK_NEEDS) | has-mapnik
	@mkdir -p $(@D)
	$(COMPILE_MAPNIK) $(MAPNIK_OPTIMIZE) -fPIC -fvisibility=hidden -c $< -o $@

$(MAPNIK)/%.o: $(MAPNIK_SOURCE)/tools/%.cpp $(wildcard $(MAPNIK_SOURCE)/tools/*.hpp) $(MAPNIK_NEEDS) | has-mapnik
	@mkdir -p $(@D)
	$(COMPILE_MAPNIK) -Og -DMAPNIK_PLUGINS='"$(MAPNIK_PLUGINS)"' -DGSQ_PLUGINS='"$(MAPNIK)/input"' -c $< -o $@

# The plug-in keeps its copy of gsq to itself, so its host may have another.
$(MAPNIK_PLUGIN): $(MAPNIK)/plugin.o $(BUILD)/libgsq.a
	@mkdir -p $(@D)
	$(CXX) -shared $^ -Wl,--gc-sections,--exclude-libs,ALL $(MAPNIK_LIBS) -o $@

$(addprefix $(MAPNIK)/,test bench picture): %: %.o $(BUILD)/libgsq.a
	$(CXX) $^ $(MAPNIK_LIBS) -o $@
