using System.CommandLine;
using System.Diagnostics;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Fleets;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Upkeep;

namespace EsosStream.Commands.Upkeep;

internal sealed class VerifyCommand : Command
{
    private readonly Option<string> only = new("--fleet")
    {
        Description = "Verify this fleet alone.",
        HelpName = "NAME",
    };
    private readonly Option<bool> repair = new("--repair")
    {
        Description = "Rebuild a fleet that differs. Its ingest waits meanwhile.",
    };
    private long lastProgress = Stopwatch.GetTimestamp();

    public VerifyCommand()
        : base(
            "verify",
            "Work the statistics out anew from the stored events, and report any difference. The service can keep running."
        )
    {
        Option[] options = [ConnectionOptions.Fleets, .. StoredData.Options, only, repair];
        Array.ForEach(options, Add);
        SetAction(RunAsync);
    }

    private Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        FleetCatalog catalog = FleetFile.Load(parsed.Required(ConnectionOptions.Fleets));
        IReadOnlyList<Fleet> fleets = parsed.GetValue(only) is { } name ? [catalog.Choose(name)] : catalog.Fleets;
        return StoredData.UseAsync(
            parsed,
            async database =>
            {
                var store = new FleetStore(database, catalog.Fleets);
                bool agree = true;
                foreach (Fleet fleet in fleets)
                {
                    bool agrees = Show(await Verification.RunAsync(store, fleet, ShowProgress, cancellation));
                    if (!agrees && parsed.GetValue(repair))
                    {
                        await Verification.RepairAsync(store, fleet, ShowProgress, cancellation);
                        Console.WriteLine($"{fleet.Name}: rebuilt from its events.");
                        agrees = Show(await Verification.RunAsync(store, fleet, ShowProgress, cancellation));
                    }

                    agree &= agrees;
                }

                if (!agree && !parsed.GetValue(repair))
                {
                    await Console.Error.WriteLineAsync(
                        "esos: the statistics differ from the events. Run this again with --repair to mend them."
                    );
                }

                return agree ? Cli.Done : Cli.Failed;
            },
            cancellation
        );
    }

    private static bool Show(Verification result)
    {
        string basis = $"its {result.Events:N0} events of {result.Systems:N0} systems";
        Console.WriteLine(
            result.Differences.Count == 0
                ? $"{result.Fleet}: the statistics agree with {basis}."
                : $"{result.Fleet}: the statistics DIFFER from {basis}:{string.Concat(result.Differences.Select(difference => $"\n  {difference}"))}"
        );
        return result.Differences.Count == 0;
    }

    private void ShowProgress(RebuildProgress progress)
    {
        if (progress.Events < progress.Total && Stopwatch.GetElapsedTime(lastProgress) > TimeSpan.FromSeconds(2))
        {
            lastProgress = Stopwatch.GetTimestamp();
            Console.Error.WriteLine($"{progress.Fleet}: {progress.Events:N0} of {progress.Total:N0} events");
        }
    }
}
