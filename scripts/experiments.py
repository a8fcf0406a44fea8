"""The experiments that reproduce.py runs."""

import baseline_tables
import published
import result_tables as tables
from blocking_experiments import BLOCKING
from changing_traffic import CHANGING_TRAFFIC
from experiment import Experiment, Study
from operation_experiments import OPERATION

ONE_EVENT = "run={warmup=4,duration=1} defrag.period=5 defrag.effort=25"
TRIGGERS = "defrag.trigger=[periodic,gos,on-block] defrag.max_reroutings=[10,60] defrag.optimizer=[none,auto]"
WAVELENGTH_NETWORKS = {"sparse55": "ntt", "usnet": "usa", "germany50": "germany", "conus60": "conus"}
# The inferred rule is that of the examples.
ROUTING_RULES = {"first-wavelength": "", "shortest-available": "routing={}"}
# Only the first event of a run is compared with the paper. On the two full networks it comes early.
UNTIL_FIRST_EVENT = {"sparse55": 2000, "usnet": 100_000, "germany50": 100_000, "conus60": 8000}
UNTIL_FIRST_EVENT_OF_FIRST_RUN = {"sparse55": 1100, "usnet": 31_000, "germany50": 57_000, "conus60": 2800}
SMALL_LAYOUTS = {"net1": "network.topology=net1 demands.a=[3,4]", "net2": "demands.a=[5,6]"}
LARGE_LAYOUTS = {
    "mesh9": "network={topology='mesh9'} demands.paths=all plan.paths=all",
    "nsfnet": "network={topology='nsfnet',capacity=2500} demands.paths=5 plan.paths=5",
}
NET2_SERIES = "network.topology=net2 demands.a=5 plan.max_delay_us=30 plan.paths=all plan.effort=25 replications=10"

CAPACITY = [
    Experiment(
        "capacity-load",
        "Duong et al., Table I and Figure 2",
        tables.capacity_load,
        [
            Study(
                "mesh32-balanced",
                "capacity-load-curve",
                "",
                "replications=3",
                "blocking bandwidth-over-time saving-per-event",
            )
        ],
    ),
    Experiment(
        "capacity-methods",
        "Duong et al., Tables II to IV",
        tables.capacity_methods,
        [
            Study(
                "mesh32-balanced",
                "capacity-load-curve",
                f"{ONE_EVENT} traffic.load_factor=[0.5,1.0] defrag.optimizer=[greedy,defrag-rc,auto] replications=3",
                "traffic.load_factor=[0.5] defrag.max_reroutings=20 replications=2",
                "gap",
            ),
            Study(
                "net2",
                "capacity-load-curve",
                f"{ONE_EVENT} network={{topology='net2',capacity=30}} traffic.matrix=uniform traffic.erlangs=18"
                " traffic.load_factor=[1.0] defrag.max_reroutings=6 replications=30"
                " defrag.optimizer=[greedy,defrag-rc,klopfenstein,auto]",
                "replications=10",
            ),
        ],
        needs_highs=True,
    ),
    Experiment(
        "capacity-budget",
        "Duong et al., section V.D: the saving against the budget",
        tables.saving_by_budget,
        [
            Study(
                f"load-{load}",
                "capacity-load-curve",
                f"traffic.load_factor={load} defrag.max_reroutings=[15,60,100,150,unlimited] replications=6"
                " defrag.optimizer=[greedy,auto]",
                "replications=2",
                "saving-by-budget",
            )
            for load in (0.5, 1.0)
        ],
    ),
]

WAVELENGTH = [
    Experiment(
        "wavelength-decay",
        "Jaumard et al., Figure 4",
        tables.grade_of_service,
        [
            Study(name, "wavelength-gos-decay", settings, figures="gos shortest-path-share")
            for name, settings in [
                ("sparse55", "network.topology=sparse55 network.wavelengths=42 traffic.demands=2800"),
                ("usnet", "replications=30"),
                ("usnet-full", "traffic.demands=2130"),
            ]
        ],
    ),
    Experiment(
        "wavelength-savings",
        "Jaumard et al., Table 6, by auto under both routing rules",
        tables.seamless_savings,
        [
            Study(
                f"{name}-{rule}",
                f"wavelength-{example}",
                f"{routing} defrag.optimizer=auto defrag.effort=5 run.duration={UNTIL_FIRST_EVENT[name]}"
                f" replications={10 if name == 'usnet' else 5} output.sample_interval=5000"
                + " defrag.gos_drop=[0.1,0.15,0.2]" * (name == "germany50"),
                "replications=1 defrag.effort=2",
            )
            for name, example in WAVELENGTH_NETWORKS.items()
            for rule, routing in ROUTING_RULES.items()
        ],
    ),
    Experiment(
        "wavelength-deadlocks",
        "Jaumard et al., Tables 3 to 5 and 7, by wdf-ncg",
        tables.deadlocks,
        [
            Study(
                name,
                f"wavelength-{example}",
                "defrag.optimizer=wdf-ncg defrag.effort=25 replications=1"
                f" run.duration={UNTIL_FIRST_EVENT_OF_FIRST_RUN[name]}"
                + " defrag.gos_drop=[0.1,0.15,0.2]" * (name == "germany50"),
                f"defrag.gos_drop=[{0.25 if name == 'conus60' else 0.15}] defrag.effort=5",
            )
            for name, example in WAVELENGTH_NETWORKS.items()
        ],
        needs_highs=True,
    ),
    Experiment(
        "wavelength-budget",
        "Jaumard et al., Figure 8",
        tables.saving_by_budget,
        [Study("sparse55", "wavelength-budget", "replications=10", "replications=3", "saving-by-budget")],
    ),
]

LAYOUT = [
    Experiment(
        "layout-objectives",
        "Beker, Tables 4.2 and 4.3",
        tables.layouts,
        [
            Study(
                name,
                "layout-methods",
                f"{settings} plan.optimizer=[exact] plan.objective=[delay,hops,hops-and-delay] replications=100",
                "replications=25",
            )
            for name, settings in SMALL_LAYOUTS.items()
        ],
    ),
    Experiment(
        "layout-heuristics",
        "Beker, Tables 5.1 to 5.5",
        tables.layouts,
        [
            Study(
                name,
                "layout-methods",
                f"{settings} plan.optimizer=[tabu,mfd,auto] plan.objective=[hops,hops-and-delay] replications=100",
                "replications=25",
            )
            for name, settings in SMALL_LAYOUTS.items()
        ],
    ),
    Experiment(
        "layout-large",
        "Beker, Tables 6.1 to 6.3",
        tables.layouts,
        [
            Study(
                name,
                "layout-large",
                f"{LARGE_LAYOUTS[name]} demands.a={a} plan.optimizer=[tabu,mfd,auto] plan.objective=[hops]"
                " replications=100",
                "replications=10",
            )
            for name, a in [("mesh9", "[115,120]"), ("nsfnet", "[37,40]")]
        ],
    ),
    Experiment(
        "layout-delay",
        "Beker, Figures 6.6 to 6.13",
        tables.delay_limits,
        [
            Study(
                name,
                "layout-delay-limit",
                f"{LARGE_LAYOUTS[name]} demands.a={a} plan.max_delay_us=[10,50,110,170] plan.optimizer=[mfd,auto]",
                "replications=10",
                "feasibility objective",
            )
            for name, a in [("mesh9", 115), ("nsfnet", 37)]
        ],
    ),
    Experiment(
        "layout-series",
        "Beker, Figures 7.5 to 7.12 and 8.1 to 8.12",
        tables.reconfigurations,
        [
            Study(name, "layout-reconfiguration", settings, "replications=2", "hops-added hops-by-period")
            for name, settings in [
                ("net2-pv0.4", f"{NET2_SERIES} plan.optimizer=[exact,mfd,mfd-r]"),
                ("net2-pv0.2", f"{NET2_SERIES} demands.p_v=0.2 plan.optimizer=[exact]"),
                ("mesh9", f"{LARGE_LAYOUTS['mesh9']} demands.a=120 replications=6 plan.optimizer=[mfd,mfd-r,auto]"),
                ("nsfnet", "replications=6 plan.optimizer=[mfd,mfd-r,auto]"),
            ]
        ],
    ),
]

TOPOLOGY = [
    Experiment(
        "topology-methods",
        "Huiban and Mateus, Figures 6 to 10",
        tables.virtual_topologies,
        [
            Study(
                name,
                "topology-methods",
                f"network.topology={name} network.wavelengths={count} plan.optimizer=[greedy,adaptive,exact,auto]"
                " plan.time_limit=15",
                "plan.time_limit=3",
                "objective",
            )
            for name, count in [("core9", 32), ("cost239", 16)]
        ],
        needs_highs=True,
    ),
    Experiment(
        "topology-front",
        "Their future work: resources against changes",
        tables.front,
        [Study("cost239", "topology-front", "", figures="front")],
    ),
    Experiment(
        "topology-lightpaths",
        "Transceivers against wavelength-links",
        tables.lightpath_front,
        [
            Study(
                "cost239",
                "topology-methods",
                "plan.optimizer=auto plan.objective=wavelength-links plan.limit.lightpaths=[unlimited,280,270,260]",
                "plan.effort=2",
            )
        ],
    ),
]

MESH32 = "network.topology=mesh32"
# The load in Erlang at which each blocks about 4% of the requests without defragmentation.
REAL_NETWORKS = {"germany50-balanced": 860, "germany50-even": 560, "janos-us-balanced": 890, "janos-us-even": 640}
CAPACITY_VALUE = "defrag.effort=1 run.duration=20 replications=8"
TWO_TRIGGERS = "defrag.trigger=[periodic,on-block] defrag.max_reroutings=[60] defrag.optimizer=[none,auto]"
CAPACITY_TARGET = "defrag.trigger=[periodic,on-block] run.duration=25 precision.max_replications=6 replications=6"
QUICK_VALUE = "run.duration=5 replications=3"
QUICK_TARGET = "run.duration=10 precision.max_replications=3 replications=3"


def real_network(name: str) -> str:
    """The settings for one of the files that real_networks.py writes."""
    return f"network.topology={name}.csv traffic.matrix={name.rsplit('-', 1)[0]}.xml"


OPEN_QUESTIONS = [
    Experiment(
        "value-of-rerouting",
        "Requests saved per rerouting, by trigger and budget",
        tables.value_of_rerouting,
        [
            Study("mesh32-balanced", "capacity-triggers", f"{TRIGGERS} {CAPACITY_VALUE}", QUICK_VALUE),
            Study(
                "mesh32",
                "capacity-triggers",
                f"{TWO_TRIGGERS} {CAPACITY_VALUE} {MESH32} traffic.erlangs=720",
                QUICK_VALUE,
            ),
            Study(
                "wavelength",
                "wavelength-load-curve",
                f"{TRIGGERS} traffic.load_factor=0.87 defrag.gos_drop=0.02 defrag.window=250 run.duration=50"
                " replications=10",
                "run.duration=10 replications=3",
            ),
            Study(
                "flexgrid",
                "flexgrid-load-curve",
                f"{TRIGGERS} traffic.load_factor=1.6 defrag.gos_drop=0.02 defrag.window=20 replications=10",
                "replications=3",
            ),
        ],
    ),
    Experiment(
        "load-at-target",
        "More traffic at 1% blocking",
        tables.load_gains,
        [
            Study("mesh32-balanced", "capacity-target-load", CAPACITY_TARGET, QUICK_TARGET),
            Study("mesh32", "capacity-target-load", f"{CAPACITY_TARGET} {MESH32} traffic.erlangs=630", QUICK_TARGET),
            Study(
                "wavelength",
                "wavelength-load-curve",
                "target.blocking=0.01 traffic.load_factor=0.9 defrag.trigger=[periodic,on-block] run.duration=60"
                " defrag.optimizer=[none,greedy] replications=10",
                "run.duration=20 replications=3",
            ),
            Study("flexgrid", "flexgrid-target-load", "", "run.requests=5000 replications=3", "target-load"),
        ],
    ),
    Experiment(
        "real-value-of-rerouting",
        "Requests saved per rerouting, on real networks with their own demands",
        tables.value_of_rerouting,
        [
            Study(
                name,
                "capacity-triggers",
                f"{TWO_TRIGGERS} {CAPACITY_VALUE} {real_network(name)} traffic.erlangs={erlangs}",
                QUICK_VALUE,
            )
            for name, erlangs in REAL_NETWORKS.items()
        ],
        needs_sndlib=True,
    ),
    Experiment(
        "real-load-at-target",
        "More traffic at 1% blocking, on real networks with their own demands",
        tables.load_gains,
        [
            Study(
                name,
                "capacity-target-load",
                f"{CAPACITY_TARGET} {real_network(name)} traffic.erlangs={round(0.9 * erlangs)}",
                QUICK_TARGET,
            )
            for name, erlangs in REAL_NETWORKS.items()
        ],
        needs_sndlib=True,
    ),
]


def doherty_routings(setting: str) -> list[str]:
    """Those of `baseline_tables.ROUTINGS`. Only PtrNet-RSA has no modulations to order by."""
    by_hops = "metric='hops'" + ("" if setting.startswith("ptrnet") else ",order='spectrum'")
    candidates = ["k=5,metric='length'", f"k=5,{by_hops}", f"k=50,{by_hops}"]
    return [f"{{policy='k-shortest',{own}}}" for own in candidates]


OLDEST_FIRST = "optimizer='oldest-first',trigger='arrivals',self_overlap=true"
DEEPDEFRAG_METHODS = {
    "none": "defrag={optimizer='none'}",
    "of-ff": f"defrag={{{OLDEST_FIRST},every=10,max_reroutings=10}}",
    # `baseline_tables.notebook_average` reads the requests.
    "exhaustive": f"defrag={{{OLDEST_FIRST},every=1}} output.requests=true",
}

BASELINES = [
    Experiment(
        "baselines",
        "Doherty et al., Appendix A and repacking; DeepDefrag's stored curves",
        baseline_tables.agreement,
        [
            *(
                Study(
                    setting,
                    setting,
                    f"routing=[{','.join(doherty_routings(setting))}]",
                    "replications=2 run.requests=5000",
                )
                for setting in published.DOHERTY
            ),
            *(
                Study(
                    f"deepdefrag-{name}",
                    "deepdefrag-nsfnet",
                    f"{defrag} run.requests=20000 precision={{within=0.04,max_replications=15}}",
                    "run={warmup=50,requests=300} precision.max_replications=3",
                )
                for name, defrag in DEEPDEFRAG_METHODS.items()
            ),
            Study(
                "repack",
                "deeprmsa-nsfnet-100",
                f"routing={doherty_routings('deeprmsa-nsfnet-100')[-1]} traffic.erlangs=220"
                " target.blocking=0.001 defrag.trigger=on-block defrag.optimizer=[none,repack]"
                " run.requests=150000 replications=6",
                "run.requests=5000 replications=2",
            ),
        ],
        page="background/baselines.md",
        more_tables={
            "blocking.csv": baseline_tables.blocking,
            "deepdefrag.csv": baseline_tables.deepdefrag,
            "exhaustive.csv": baseline_tables.exhaustive,
            "repack.csv": baseline_tables.repacking,
        },
    ),
]

EXPERIMENTS = CAPACITY + WAVELENGTH + LAYOUT + TOPOLOGY + OPEN_QUESTIONS + BASELINES + BLOCKING + CHANGING_TRAFFIC + OPERATION
