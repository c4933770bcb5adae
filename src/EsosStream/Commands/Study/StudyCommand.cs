using System.CommandLine;
using EsosStream.Commands.Simulate;
using EsosStream.Monitoring;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Simulation;
using EsosStream.Output;
using EsosStream.Statistics.Simulation;
using EsosStream.Statistics.Studies;
using EsosStream.WebConsole;
using Design = EsosStream.Statistics.Simulation.Design;

namespace EsosStream.Commands.Study;

internal sealed class StudyCommand : Command
{
    private const int PapersReplicates = 10_000;
    private const int PapersPowerReplicates = 1000;
    private const int PapersNullReplicates = 100_000;

    private readonly SimulationOptions options = new();
    private readonly Option<int?> replicates = NumberOptions.Count(
        "--replicates",
        100_000_000,
        "How many samples to simulate. Default: as many as the paper."
    );
    private readonly Option<double?> power = NumberOptions.Of<double>(
        "--power",
        "P",
        "The power to reach. Default: 0.8.",
        "above 0.05 and below 1",
        share => share is > 0.05 and < 1
    );
    private readonly ChoiceOption<Format> format = new("--format", "Default: table.");
    private readonly ReportOption report = new();

    public StudyCommand()
        : base("study", "Simulate many samples, to see how the estimates and tests behave.")
    {
        Add<EstimatesStudy>(
            "estimates",
            "How the estimates scatter around the fleet's true multipliers.",
            [.. options.OfDesign, report],
            StudyTables.Show,
            parsed =>
            {
                Fleet fleet = options.ChosenFleet(parsed);
                Design design = DesignOf(fleet, options.SystemCount(parsed));
                return (PapersReplicates, run => EstimatesStudy.Run(design, fleet.Components, run, Plots(parsed)));
            }
        );
        Add<NullStudy>(
            "null",
            "The homogeneity statistic's distribution when the components are alike.",
            [.. options.OfDesign, report],
            StudyTables.Show,
            parsed =>
            {
                Design design = DesignOf(options.ChosenFleet(parsed), options.SystemCount(parsed));
                if (!design.IsHomogeneous)
                {
                    Console.Error.WriteLine(
                        "The components' multipliers differ, so the null hypothesis takes their pooled values."
                    );
                }

                return (PapersNullReplicates, run => NullStudy.Run(design, run, Plots(parsed)));
            }
        );
        Add(
            "power",
            "How many systems it takes to show that the components differ. "
                + "Without --fleets, the paper's two power studies.",
            [.. options.OfDesign, power, report],
            StudyTables.Show,
            PlanPower
        );
        Add<PaperStudy>(
            "paper",
            "The paper's Tables 3 to 5 beside the published figures, and its bias sweeps.",
            [report],
            PaperTables.Show,
            parsed => (PapersReplicates, run => PaperStudy.Run(run, Plots(parsed)))
        );
        Add<CoverageStudy>(
            "coverage",
            "How often the bounds hold the truth and the tests reject, also with repairs and censoring.",
            [.. options.OfDesign, .. options.OfObservation],
            StudyTables.Show,
            parsed =>
            {
                FleetSimulator simulator = options.Simulator(parsed, options.ChosenFleet(parsed).InElapsedTime());
                return (PapersReplicates, run => CoverageStudy.Run(simulator, run));
            }
        );
    }

    private enum Format
    {
        Table,
        Json,
    }

    private static Design DesignOf(Fleet fleet, int systems) =>
        fleet.IsPlain
            ? new(FleetSimulator.MultipliersOf(fleet), fleet.BaselinesAt(BaselineFit.None), systems)
            : throw new InputException(
                $"This study is of the paper's systems, and fleet {fleet.Name} has standby or mixed sizes. "
                    + "`study coverage` and `simulate` allow for those."
            );

    private bool Plots(ParseResult parsed) => parsed.GetValue(report) is not null;

    private (int, Func<MonteCarlo, PowerStudy>) PlanPower(ParseResult parsed)
    {
        if (parsed.GetValue(options.Fleets) is null)
        {
            Option[] needFleets = [options.Fleet, options.Systems, power];
            if (Array.Find(needFleets, option => parsed.GetResult(option) is not null) is { } stray)
            {
                throw new InputException($"{stray.Name} needs --fleets, whose multipliers are the difference to find.");
            }

            return (PapersPowerReplicates, PowerStudy.OfPaper);
        }

        Design design = DesignOf(options.ChosenFleet(parsed), parsed.GetValue(options.Systems) ?? 0);
        return (PapersReplicates, run => PowerStudy.Of(design, parsed.GetValue(power) ?? 0.8, run));
    }

    /// <param name="plan">Checks the input, and gives the default number of replicates and the work.</param>
    private void Add<T>(
        string name,
        string description,
        Option[] own,
        Action<Sheet, T> show,
        Func<ParseResult, (int Replicates, Func<MonteCarlo, T> Run)> plan
    )
        where T : notnull
    {
        var command = new Command(name, description);
        command.AddOptions([.. own, replicates, options.Seed, format]);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                (int usual, Func<MonteCarlo, T> study) = plan(parsed);
                var run = new MonteCarlo(parsed.GetValue(replicates) ?? usual, options.SeedOf(parsed), cancellation);
                T result = await LongRun.WatchAsync("Simulating", advanced => study(run with { Advanced = advanced }));
                if (parsed.GetValue(format) == Format.Json)
                {
                    JsonOutput.Print(result);
                }
                else
                {
                    show(new(), result);
                }

                if (parsed.GetValue(report) is { } file)
                {
                    await HtmlReport.WriteStudyAsync(file, name, result, cancellation);
                }
            }
        );
        Add(command);
    }
}
