<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="A"><coordinates><x>10</x><y>20</y></coordinates></node>
   <node id="B"><coordinates><x>30</x><y>40</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>A</source><target>B</target><preInstalledModule><capacity>5</capacity></preInstalledModule></link>
   <link id="L2"><source>B</source><target>A</target></link>
  </links>
 </networkStructure>
 <demands><demand id="D1"><source>A</source><target>B</target><demandValue>7</demandValue></demand></demands>
</network>
