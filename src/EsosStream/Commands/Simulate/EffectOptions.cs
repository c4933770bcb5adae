using System.CommandLine;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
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
    private readonly Option<Length?> stepAt = Length.Option(
        "--step-at",
        "When --step comes, from the start. Default: halfway."
    );
    private readonly Option<double?> season = UpTo(
        "--season",
        "A",
        LargestLog,
        "Swing the logarithm of all hazards up and down by this much, once a year."
    );
    private readonly Option<Length?> shockTime = Length.Option(
        "--shock-time",
        "Strike each system with shocks, this far apart on average."
    );
    private readonly Option<double?> shockChance = UpTo(
        "--shock-chance",
        "P",
        1,
        "The chance that a shock takes each component. Default: 0.7."
    );
    private readonly Option<Length?> shockLength = Length.Option(
        "--shock-length",
        "Scatter a shock's failures over this long. Default: a minute."
    );

    private readonly Option<double?> failToStart = UpTo(
        "--fail-to-start",
        "P",
        1,
        "In a fleet with a duty, the chance that a standby fails within a minute of being called on."
    );

    private readonly Option<Length?> defectTime = Length.Option(
        "--defect-time",
        "Give parts defects that grow until they fail, after this long on average, and send readings and warnings."
    );

    private readonly Option<Length?> defectLength = Length.Option(
        "--defect-length",
        "The mean time from a defect to its failure. Default: a tenth of --defect-time."
    );

    private readonly Option<Length?> readEvery = Length.Option(
        "--read-every",
        "The time between two readings. Default: a thirtieth of --defect-length."
    );

    private readonly Option<Length?> loggedLate = Length.Option(
        "--logged-late",
        "A part has stopped, and reads no vibration, for this long before its failure is logged."
    );

    private readonly Option<bool> uselessSignals = new("--useless-signals")
    {
        Description = "The readings and warnings do not show the defects.",
    };

    private readonly Option<double?> afterRepair = UpTo(
        "--after-repair",
        "F",
        LargestStep,
        "Multiply a part's hazard by this just after each repair."
    );

    private readonly Option<Length?> fading = Length.Option(
        "--fading",
        "The time in which the excess of --after-repair falls to about a third. Default: a day."
    );

    private readonly Option<Length?> spellTime = Length.Option(
        "--spell-time",
        "Give each system spells of trouble, this far apart on average."
    );

    private readonly Option<Length?> spellLength = Length.Option(
        "--spell-length",
        "The mean length of a spell. Default: a tenth of --spell-time."
    );

    private readonly Option<double?> spellRatio = UpTo(
        "--spell-ratio",
        "F",
        LargestStep,
        "What a spell multiplies the system's hazards by. Default: 8."
    );

    public Option[] All =>
        [
            spread,
            step,
            stepAt,
            season,
            shockTime,
            shockChance,
            shockLength,
            failToStart,
            defectTime,
            defectLength,
            readEvery,
            loggedLate,
            uselessSignals,
            afterRepair,
            fading,
            spellTime,
            spellLength,
            spellRatio,
        ];

    public FleetSimulator ApplyTo(FleetSimulator simulator, ParseResult parsed)
    {
        Require(parsed, stepAt, step);
        Require(parsed, shockChance, shockTime);
        Require(parsed, shockLength, shockTime);
        Array.ForEach<Option>([defectLength, readEvery, loggedLate, uselessSignals], option =>
            Require(parsed, option, defectTime)
        );
        Require(parsed, fading, afterRepair);
        Require(parsed, spellLength, spellTime);
        Require(parsed, spellRatio, spellTime);
        TimeUnit unit = simulator.Fleet.TimeUnit;
        Option[] timed = [step, season, shockTime, defectTime, afterRepair, spellTime];
        if (
            simulator.ObservationTime is null
            && Array.Find(timed, one => parsed.GetResult(one) is not null) is { } given
        )
        {
            throw new InputException($"{given.Name} needs --duration.");
        }

        if (parsed.GetValue(stepAt)?.In(unit) >= simulator.ObservationTime)
        {
            throw new InputException("--step-at must be less than --duration.");
        }

        if (parsed.GetValue(failToStart) is not null && !simulator.Fleet.HasStandby)
        {
            Console.Error.WriteLine(
                $"Fleet {simulator.Fleet.Name} has no standby, so {failToStart.Name} does nothing to it."
            );
        }

        double day = (double)TimeUnit.Day / (int)simulator.Fleet.TimeUnit;
        var none = new TrueEffects();
        return simulator with
        {
            Effects = new()
            {
                Spread = parsed.GetValue(spread) ?? none.Spread,
                Step = parsed.GetValue(step) ?? none.Step,
                StepAt = parsed.GetValue(stepAt)?.In(unit) ?? (simulator.ObservationTime / 2) ?? none.StepAt,
                Season = parsed.GetValue(season) ?? none.Season,
                ShockTime = parsed.GetValue(shockTime)?.In(unit),
                ShockChance = parsed.GetValue(shockChance) ?? none.ShockChance,
                ShockLength = parsed.GetValue(shockLength)?.In(unit),
                FailsToStart = parsed.GetValue(failToStart) ?? none.FailsToStart,
                Defects = parsed.GetValue(defectTime)?.In(unit) is { } time ? DefectsOf(parsed, unit, time) : null,
                Relapses = parsed.GetValue(afterRepair) is { } ratio
                    ? new(ratio, parsed.GetValue(fading)?.In(unit) ?? day)
                    : null,
                Spells = parsed.GetValue(spellTime)?.In(unit) is { } apart
                    ? new(
                        apart,
                        parsed.GetValue(spellLength)?.In(unit) ?? (apart / 10),
                        parsed.GetValue(spellRatio) ?? 8
                    )
                    : null,
            },
        };
    }

    private TrueDefects DefectsOf(ParseResult parsed, TimeUnit unit, double time)
    {
        double length = parsed.GetValue(defectLength)?.In(unit) ?? time / 10;
        return new(time, length, parsed.GetValue(readEvery)?.In(unit) ?? length / 30)
        {
            LoggedLate = parsed.GetValue(loggedLate)?.In(unit) ?? 0,
            Show = !parsed.GetValue(uselessSignals),
        };
    }

    private static Option<double?> UpTo(string name, string helpName, double most, string description) =>
        NumberOptions.Of<double>(name, helpName, description, $"a number from 0 to {most}", x => x >= 0 && x <= most);

    private static void Require(ParseResult parsed, Option option, Option needed)
    {
        if (parsed.GetResult(option) is { Implicit: false } && parsed.GetResult(needed) is null)
        {
            throw new InputException($"{option.Name} needs {needed.Name}.");
        }
    }
}
