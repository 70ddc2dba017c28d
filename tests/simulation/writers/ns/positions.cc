// Prints where ns-3 has each node: positions MOVEMENT_FILE NODES TIME...
#include <cstdio>
#include <cstdlib>
#include <ns3/mobility-model.h>
#include <ns3/node-container.h>
#include <ns3/ns2-mobility-helper.h>
#include <ns3/simulator.h>

int main(int count, char** arguments) {
    ns3::NodeContainer nodes(static_cast<uint32_t>(std::atoi(arguments[2])));
    ns3::Ns2MobilityHelper(arguments[1]).Install();
    for (int i = 3; i < count; i++) {
        ns3::Simulator::Stop(ns3::Seconds(std::atof(arguments[i])) - ns3::Simulator::Now());
        ns3::Simulator::Run();
        for (uint32_t n = 0; n < nodes.GetN(); n++) {
            ns3::Vector place = nodes.Get(n)->GetObject<ns3::MobilityModel>()->GetPosition();
            std::printf("at %.9f %.9f\n", place.x, place.y);
        }
    }
    ns3::Simulator::Destroy();
}
