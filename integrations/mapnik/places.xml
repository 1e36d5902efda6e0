<!-- The real places as discs with their counts. A disc grows at 10, 100 and 1,000 places. -->
<Map srs="epsg:3857" background-color="#f6f4ef">
  <Style name="clusters">
    <Rule>
      <!-- gsq keeps the markers apart, so Mapnik need not leave any out. -->
      <MarkersSymbolizer width="[width]" height="[height]" fill="#1f6fd0" stroke-width="0" allow-overlap="true"/>
      <TextSymbolizer face-name="DejaVu Sans Bold" size="10" fill="white" allow-overlap="true">[count]</TextSymbolizer>
    </Rule>
  </Style>
  <Layer name="places">
    <StyleName>clusters</StyleName>
    <Datasource>
      <Parameter name="type">gsq</Parameter>
      <Parameter name="source">csv</Parameter>
      <Parameter name="file">../../data/places.csv</Parameter>
      <Parameter name="shape">circle</Parameter>
      <Parameter name="size">steps:16,10=21,100=28,1000=38</Parameter>
      <Parameter name="padding">2</Parameter>
    </Datasource>
  </Layer>
</Map>
