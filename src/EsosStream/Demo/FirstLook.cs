using EsosStream.Engine;
using EsosStream.Engine.Fleets;
using EsosStream.Monitoring.Alerts;
using EsosStream.Output;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Demo;

/// <summary>The demo's point in a few lines, for those who have no browser at hand.</summary>
internal sealed class FirstLook(Worker worker)
{
    /// <summary>Waits until every fleet's history is in and a system is at risk.</summary>
    public async Task ShowAsync(CancellationToken stop)
    {
        string? text = null;
        while (text is null)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(500), stop);
            try
            {
                text = await ComposeAsync(stop);
            }
            catch (Exception error) when (DatabaseError.Of(error).IsAbsence)
            {
                // The service reports that itself.
            }
        }

        await Console.Error.WriteLineAsync(text);
    }

    private static string? Climb(FleetModel model)
    {
        Tally[] levels = model.Tallies.Pooled();
        double?[] rates = Isotonic.NonDecreasingRates(levels);
        IEnumerable<string> steps = Enumerable
            .Range(1, levels.Length - 1)
            .Select(outCount =>
                $"{rates[outCount] / rates[0]:0.#} times with {outCount} out "
                + $"({Figure.Count(levels[outCount].Failures, "failure")})"
            );
        return levels.All(level => level.Failures > 0)
            ? $"  {model.Fleet.Name.PadRight(17)}{string.Join(", ", steps)}"
            : null;
    }

    private async Task<string?> ComposeAsync(CancellationToken stop)
    {
        Page<Alert> firing = await worker.Database.ReadAsync(
            snapshot => new AlertList().FiringAsync(snapshot, after: null, limit: 100),
            stop
        );
        if (firing.Items.FirstOrDefault(alert => alert.Name == AlertName.SystemAtRisk) is not { } risk)
        {
            return null;
        }

        string?[] climbs = await Task.WhenAll(
            worker.Fleets.Values.Select(async fleet => Climb(await fleet.ModelAsync(stop)))
        );
        return climbs.Contains(null)
            ? null
            : $"""
                Estimated hazard of the components that are left, against that with none out:
                {string.Join(Environment.NewLine, climbs)}
                Firing now, in {risk.Fleet}:
                  {risk.Summary}

                """;
    }
}
