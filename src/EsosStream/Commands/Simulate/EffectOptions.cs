using System.CommandLine;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Simulation;

namespace EsosStream.Commands.Simulate;

/// <summary>The options that make a simulated fleet depart from the paper's model.</summary>
internal sealed class EffectOptions
{
    // Hazards that vary more than this would take too long to draw.
    private const double LargestLog = 3;
    private const double LargestStep = 100;

    private readonly Option<double?> spread = UpTo(
        "--spread",
        "S",
        LargestLog,
        "Systems differ: the standard deviation of the logarithms of their factors."
    );
    private readonly Option<double?> step = UpTo(
        "--step",
        "F",
        LargestStep,
        "Multiply all hazards by this from --step-at on."
    );
    private readonly Option<double?> stepAt = NumberOptions.Positive(
        "--step-at",
        "T",
        "When --step comes, in time units from the start. Default: halfway."
    );
    private readonly Option<double?> season = UpTo(
        "--season",
        "A",
        LargestLog,
        "Swing the logarithm of all hazards up and down by this much, once a year."
    );
    private readonly Option<double?> shockTime = NumberOptions.Positive(
        "--shock-time",
        "T",
        "Strike each system with shocks, this many time units apart on average."
    );
    private readonly Option<double?> shockChance = UpTo(
        "--shock-chance",
        "P",
        1,
        "The chance that a shock takes each component. Default: 0.7."
    );
    private readonly Option<double?> shockLength = NumberOptions.Positive(
        "--shock-length",
        "T",
        "Scatter a shock's failures over this many time units. Default: a minute."
    );

    private readonly Option<double?> failToStart = UpTo(
        "--fail-to-start",
        "P",
        1,
        "In a fleet with a duty, the chance that a standby fails within a minute of being called on."
    );

    public Option[] All => [spread, step, stepAt, season, shockTime, shockChance, shockLength, failToStart];

    public FleetSimulator ApplyTo(FleetSimulator simulator, ParseResult parsed)
    {
        Require(parsed, stepAt, step);
        Require(parsed, shockChance, shockTime);
        Require(parsed, shockLength, shockTime);
        Option<double?>[] timed = [step, season, shockTime];
        if (
            simulator.ObservationTime is null
            && Array.Find(timed, one => parsed.GetValue(one) is not null) is { } given
        )
        {
            throw new InputException($"{given.Name} needs --duration.");
        }

        if (parsed.GetValue(stepAt) >= simulator.ObservationTime)
        {
            throw new InputException("--step-at must be less than --duration.");
        }

        if (parsed.GetValue(failToStart) is not null && !simulator.Fleet.HasStandby)
        {
            Console.Error.WriteLine(
                $"Fleet {simulator.Fleet.Name} has no standby, so {failToStart.Name} does nothing to it."
            );
        }

        var none = new TrueEffects();
        return simulator with
        {
            Effects = new()
            {
                Spread = parsed.GetValue(spread) ?? none.Spread,
                Step = parsed.GetValue(step) ?? none.Step,
                StepAt = parsed.GetValue(stepAt) ?? (simulator.ObservationTime / 2) ?? none.StepAt,
                Season = parsed.GetValue(season) ?? none.Season,
                ShockTime = parsed.GetValue(shockTime),
                ShockChance = parsed.GetValue(shockChance) ?? none.ShockChance,
                ShockLength = parsed.GetValue(shockLength),
                FailsToStart = parsed.GetValue(failToStart) ?? none.FailsToStart,
            },
        };
    }

    private static Option<double?> UpTo(string name, string helpName, double most, string description) =>
        NumberOptions.Of<double>(name, helpName, description, $"a number from 0 to {most}", x => x >= 0 && x <= most);

    private static void Require(ParseResult parsed, Option<double?> option, Option<double?> needed)
    {
        if (parsed.GetValue(option) is not null && parsed.GetValue(needed) is null)
        {
            throw new InputException($"{option.Name} needs {needed.Name}.");
        }
    }
}
