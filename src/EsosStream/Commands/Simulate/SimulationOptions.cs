using System.CommandLine;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;

namespace EsosStream.Commands.Simulate;

/// <summary>What to simulate, for <c>simulate</c> and the studies.</summary>
internal sealed class SimulationOptions
{
    public Option<string> Fleets { get; } =
        new("--fleets")
        {
            Description = "The fleet file. Its multipliers are the true values; those it leaves out are 1.",
            HelpName = "FILE",
        };

    public Option<string> Fleet { get; } =
        new("--fleet") { Description = "Which of the file's fleets.", HelpName = "NAME" };

    public Option<int?> Systems { get; } = NumberOptions.Count("--systems", 10_000_000, "How many systems to watch.");

    public Option<long?> Seed { get; } = NumberOptions.Seed();

    public Option<Length?> Duration { get; } =
        Length.Option("--duration", "Stop watching after this long. Default: when every system is down.");

    public Option<Length?> RepairTime { get; } =
        Length.Option("--repair-time", "Repair failed components, after this long on average. Needs --duration.");

    public Option<bool> Replace { get; } =
        new("--replace") { Description = "Components come back from repair new, and not as old as they were." };

    public Option[] OfDesign => [Fleets, Fleet, Systems];

    public Option[] OfObservation => [Duration, RepairTime, Replace];

    /// <summary>Tells the user of any truth that the fleet file leaves open.</summary>
    public static Fleet Explained(Fleet fleet)
    {
        string[] silent = [.. fleet.Components.Where((_, component) => fleet.Multipliers?[component] is null)];
        if (silent.Length > 0)
        {
            string whose = silent.Length == fleet.Components.Count ? "" : $" for {string.Join(", ", silent)}";
            Console.Error.WriteLine($"Fleet {fleet.Name} gives no multipliers{whose}, so they are 1 at every level.");
        }

        if (fleet.Baselines.Any(spec => spec.FitsLife || spec.FitLocation))
        {
            Console.Error.WriteLine(
                $"Fleet {fleet.Name} leaves its baseline to be fitted. "
                    + "Here a fitted life has a constant hazard, and a fitted location is 0."
            );
        }

        return fleet;
    }

    public FleetCatalog Catalog(ParseResult parsed) => FleetFiles.Load(parsed.Required(Fleets));

    public Fleet ChosenFleet(ParseResult parsed) => Explained(Catalog(parsed).Choose(parsed.GetValue(Fleet)));

    public int SystemCount(ParseResult parsed) =>
        parsed.GetValue(Systems) ?? throw new InputException($"{Systems.Name} is needed. {Systems.Description}");

    public long SeedOf(ParseResult parsed) => parsed.GetValue(Seed) ?? 1;

    public FleetSimulator Simulator(ParseResult parsed, Fleet fleet)
    {
        var simulator = new FleetSimulator(fleet, SystemCount(parsed), SeedOf(parsed))
        {
            ObservationTime = parsed.GetValue(Duration)?.In(fleet.TimeUnit),
            RepairTime = parsed.GetValue(RepairTime)?.In(fleet.TimeUnit),
            Replace = parsed.GetValue(Replace),
        };
        if (simulator is { RepairTime: not null, ObservationTime: null })
        {
            throw new InputException("--repair-time needs --duration: a repaired fleet runs for ever.");
        }

        if (simulator is { Replace: true, RepairTime: null })
        {
            throw new InputException("--replace needs --repair-time.");
        }

        return simulator;
    }
}
