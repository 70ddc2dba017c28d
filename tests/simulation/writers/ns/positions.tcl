# Prints where ns-2 has each node: ns positions.tcl MOVEMENT_FILE NODES WIDTH HEIGHT TIME...
set times [lassign $argv movement count width height]

set ns_ [new Simulator]
$ns_ use-scheduler Heap
$ns_ trace-all [open /dev/null w]
set field [new Topography]
$field load_flatgrid $width $height
create-god $count
$ns_ node-config -adhocRouting DumbAgent -llType LL -macType Mac/802_11 \
    -ifqType Queue/DropTail -ifqLen 1 -antType Antenna/OmniAntenna \
    -propType Propagation/FreeSpace -phyType Phy/WirelessPhy \
    -channel [new Channel/WirelessChannel] -topoInstance $field \
    -agentTrace OFF -routerTrace OFF -macTrace OFF -movementTrace OFF
for {set n 0} {$n < $count} {incr n} {
    set node_($n) [$ns_ node]
    $node_($n) random-motion 0
}
source $movement

proc report {} {
    global count node_
    for {set n 0} {$n < $count} {incr n} {
        # This brings X_ and Y_ up to date.
        $node_($n) log-movement
        puts "at [$node_($n) set X_] [$node_($n) set Y_]"
    }
}
foreach time $times {
    $ns_ at $time report
}
$ns_ at [lindex $times end] "exit 0"
$ns_ run
