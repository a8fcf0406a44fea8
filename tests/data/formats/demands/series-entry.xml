<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure><nodes><node id="Mainz"/><node id="Bonn"/><node id="Köln"/></nodes><links/></networkStructure>
 <demands>
  <demand id="a"><source>Köln</source><target>Bonn</target><demandValue> 1.5 </demandValue></demand>
  <demand id="b"><source>Bonn</source><target>Köln</target><demandValue>2</demandValue></demand>
  <demand id="c"><source>Mainz</source><target>Bonn</target><demandValue>30</demandValue></demand>
 </demands>
</network>
