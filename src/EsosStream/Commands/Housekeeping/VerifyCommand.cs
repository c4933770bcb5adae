using System.CommandLine;
using System.Diagnostics;
using EsosStream.Engine.Fleets;
using EsosStream.Engine.Housekeeping;
using EsosStream.Formats.Fleets;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Commands.Housekeeping;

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
            "Work the statistics out anew from the stored events, and report any difference. "
                + "The service can keep running."
        )
    {
        Option[] options = [ConnectionOptions.Fleets, .. StoredData.Options, only, repair];
        Array.ForEach(options, Add);
        SetAction(RunAsync);
    }

    private Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        FleetCatalog catalog = FleetFiles.Load(parsed.Required(ConnectionOptions.Fleets));
        IReadOnlyList<Fleet> fleets = parsed.GetValue(only) is { } name ? [catalog.Choose(name)] : catalog.Fleets;
        bool repairs = parsed.GetValue(repair);
        return StoredData.UseAsync(
            parsed,
            database => VerifyAsync(new(database, catalog), fleets, repairs, cancellation),
            cancellation
        );
    }

    private async Task<int> VerifyAsync(
        FleetStore store,
        IReadOnlyList<Fleet> fleets,
        bool repairs,
        CancellationToken cancellation
    )
    {
        bool allAgree = true;
        foreach (Fleet fleet in fleets)
        {
            bool agrees = Show(await Verification.RunAsync(store, fleet, ShowProgress, cancellation));
            if (!agrees && repairs)
            {
                await Verification.RepairAsync(store, fleet, ShowProgress, cancellation);
                Console.WriteLine($"{fleet.Name}: rebuilt from its events.");
                agrees = Show(await Verification.RunAsync(store, fleet, ShowProgress, cancellation));
            }

            allAgree &= agrees;
        }

        if (!allAgree && !repairs)
        {
            await Console.Error.WriteLineAsync(
                "esos: the statistics differ from the events. Run this again with --repair to mend them."
            );
        }

        return allAgree ? Cli.Done : Cli.Failed;
    }

    /// <summary>Returns whether the statistics agree.</summary>
    private static bool Show(Verification result)
    {
        string basis = $"its {result.Events:N0} events of {result.Systems:N0} systems";
        if (result.Differences.Count == 0)
        {
            Console.WriteLine($"{result.Fleet}: the statistics agree with {basis}.");
            return true;
        }

        Console.WriteLine($"{result.Fleet}: the statistics DIFFER from {basis}:");
        foreach (string difference in result.Differences)
        {
            Console.WriteLine($"  {difference}");
        }

        return false;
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
