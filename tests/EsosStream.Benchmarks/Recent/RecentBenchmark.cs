using EsosStream.Benchmarks.Effects;
using EsosStream.Benchmarks.Signals;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;
using EsosStream.Testing;

namespace EsosStream.Benchmarks.Recent;

/// <summary>What allowing for recent trouble does for forecasts, and for the verdict on load sharing.</summary>
/// <remarks>LIFTS_FOLDER holds the log of the subway lifts, which belongs to others.</remarks>
internal static class RecentBenchmark
{
    private static readonly TrueEffects Spells = new() { Spells = new(Time: 6000, Length: 600, Ratio: 10) };

    private static readonly TrialFleet[] Troubled =
    [
        new("spells of 600 h", 1) { Effects = Spells, Life = 11_000 },
        new("spells of 150 h", 1)
        {
            Effects = new() { Spells = new(3000, 150, 12) },
            Life = 9000,
        },
        new("spells of 2,000 h, spread 0.6", 1)
        {
            Effects = new() { Spells = new(8000, 2000, 6), Spread = 0.6 },
            Life = 13_000,
        },
        new("mild spells", 1)
        {
            Effects = new() { Spells = new(3000, 700, 4) },
            Life = 9000,
        },
        new("spells of 600 h", 2.5) { Effects = Spells, Life = 11_000 },
        new("10 times after a repair", 2.5)
        {
            Effects = new() { Relapses = new(10, 200) },
            Life = 8000,
        },
    ];

    public static Task VerdictsAsync() => EffectsBenchmark.RunAsync(Troubled, Seeds.From(7001, count: 15));

    public static async Task SkillAsync()
    {
        int[] seeds = Seeds.From(7001, count: 3);
        string folder = Environment.GetEnvironmentVariable("LIFTS_FOLDER") ?? Repository.PathOf("../shared/real");
        Console.WriteLine($"{"log loss saved",-36}{"ours",8}{"without",9}{"trees",8}{"forecast/observed",19}");
        if (File.Exists(Path.Join(folder, SubwayLifts.Outages)))
        {
            await ShowAsync("subway lifts", [SubwayLifts.Read(folder)], SubwayLifts.Start);
        }
        else
        {
            Console.WriteLine($"{"subway lifts",-36}not run: LIFTS_FOLDER must name the folder of its files");
        }

        var relapses = new TrueEffects { Relapses = new(Ratio: 40, Fading: 60), Spread = 0.3 };
        (string Name, TrueEffects Effects, int Parts, bool Replace)[] servers =
        [
            ("servers, 40 times after a repair", relapses, 1, false),
            ("the same, replaced", relapses, 1, true),
            ("servers of 4 parts, with spells", new() { Spells = new(12_000, 300, 40) }, 4, false),
            ("servers without trouble", new() { Spread = 0.3 }, 1, false),
        ];
        foreach ((string name, TrueEffects effects, int parts, bool replace) in servers)
        {
            await ShowAsync(name, seeds.Select(seed => Servers(effects, parts, replace, seed)), SignalFleets.Start);
        }
    }

    // 400 of them for a year. Any failure takes one down, for two days on average.
    private static FleetHistory Servers(TrueEffects effects, int parts, bool replace, int seed)
    {
        var fleet = new Fleet("servers", [.. Enumerable.Range(1, parts).Select(part => $"gpu{part}")], failsAt: 1)
        {
            Multipliers = [.. Enumerable.Repeat<double[]>([1.0 / 8000 / parts], parts)],
            Alerts = new() { Horizon = 168 },
        };
        return new FleetSimulator(fleet, 400, seed)
        {
            Start = SignalFleets.Start,
            ObservationTime = 8760,
            RepairTime = 48,
            Replace = replace,
            Effects = effects,
        }.History();
    }

    private static async Task ShowAsync(string name, IEnumerable<FleetHistory> logs, Instant start)
    {
        Losses sum = default;
        foreach (FleetHistory log in logs)
        {
            sum += await Contest.RunAsync(log, start, EffectKinds.Recent);
        }

        double Saved(double loss) => 1 - (loss / sum.Average);
        Console.WriteLine(
            $"{name,-36}{Saved(sum.Ours),8:P1}{Saved(sum.Without),9:P1}{Saved(sum.Rival),8:P1}{sum.Forecast / sum.Observed,19:F2}"
        );
    }
}
