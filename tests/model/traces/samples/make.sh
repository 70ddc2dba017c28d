#!/usr/bin/env bash
# Has the real tools write the samples in this folder. It needs text2pcap, editcap, tshark,
# LibreOffice, nginx, curl, and a SUMO that writes CSV.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
cd "$(mktemp -d)"

# Three UDP packets, of 142, 1,042 and 60 bytes on the wire.
for packet in 00.000001:100 00.250001:1000 02.000501:18; do
    echo "2024-02-05T09:00:${packet%:*}"
    head -c "${packet#*:}" /dev/zero | od -Ax -tx1 -v
done >packets.txt
TZ=UTC text2pcap -q -t '%Y-%m-%dT%H:%M:%S.%f' -u 4000,4001 packets.txt whole.pcapng
editcap -s 48 whole.pcapng "$here/cut.pcapng"
editcap -s 48 -F pcap whole.pcapng "$here/cut.pcap"
editcap -s 48 -F nsecpcap whole.pcapng "$here/nanoseconds.pcap"
show() { TZ=UTC tshark -r whole.pcapng "${@:2}" >"$here/$1"; }
show tshark.txt
show tshark-dated.txt -t ad
show tshark-epoch.txt -t e
show fields.tsv -T fields -e frame.time_epoch -e frame.len
show fields-headed.tsv -T fields -E header=y -e frame.number -e frame.len -e ip.src -e frame.time
show fields-quoted.csv -T fields -E header=y -E separator=, -E quote=d -e frame.time_delta -e frame.len

cat >calls.csv <<'END'
Calls in February
Date,Arrival time,Answered,Ended,Notes
2024-02-05,23:50:00,23:50:30,23:54:30,"one, two"
2024-02-05,23:55:00,23:58:00,00:03:00,
2024-02-06,09:00:00,09:00:00,09:01:00,é
END
for kind in xlsx xls ods; do
    soffice --headless --infilter='CSV:44,34,76,1,,1033,false,true' --convert-to $kind --outdir "$here" calls.csv
done

cat >nginx.conf <<END
pid $PWD/nginx.pid;
events {}
http {
    access_log $here/nginx.log;
    server { listen 127.0.0.1:18765; location / { return 200 "12345"; } location /none { return 204; } }
}
END
rm -f "$here/nginx.log"
nginx -c "$PWD/nginx.conf" -e "$PWD/error.log"
for path in 'a"b' none c; do curl -s --noproxy '*' -A 'an "agent" [1]' "127.0.0.1:18765/$path"; sleep 1; done
kill "$(cat nginx.pid)"

netgenerate --grid --grid.number 3 --grid.length 100 --sidewalks.guess -o town.net.xml
cat >town.rou.xml <<'END'
<routes>
  <vType id="walker" vClass="pedestrian"/>
  <person id="0" depart="25200"><walk edges="A2B2"/></person>
  <vehicle id="0" depart="25204"><route edges="A0B0 B0C0 C0C1 C1C2"/></vehicle>
  <person id="1" type="walker" depart="25205"><walk edges="B0B1"/></person>
  <vehicle id="1" depart="25210"><route edges="C2B2 B2A2 A2A1"/></vehicle>
  <person id="2" depart="25212"><walk edges="A0B0"/></person>
  <vehicle id="2" depart="25280"><route edges="B0B1 B1B2"/></vehicle>
</routes>
END
drive() { sumo -n town.net.xml -r town.rou.xml -b 25190 --device.fcd.period 5 --person-device.fcd.period 5 --no-step-log --fcd-output "$@"; }
for kind in xml csv; do drive town.$kind && drive meso.$kind --mesosim; done
drive bare.csv --fcd-output.attributes x,y
for file in town.xml town.csv meso.xml meso.csv bare.csv; do gzip -9n <$file >"$here/$file.gz"; done
