using EsosStream.Monitoring.Alerts;
using EsosStream.Output;
using EsosStream.Service;
using EsosStream.Statistics.Estimation;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Queries;

namespace EsosStream.Demo;

/// <summary>The demo's point in a few lines, for those who have no browser at hand.</summary>
internal sealed class FirstLook(Database database, LiveModels models)
{
    /// <summary>Waits until every fleet's history is in and a system is at risk.</summary>
    public async Task ShowAsync(CancellationToken stop)
    {
        for (; ; await Task.Delay(TimeSpan.FromMilliseconds(500), stop))
        {
            try
            {
                if (await ComposeAsync(stop) is { } text)
                {
                    await Console.Error.WriteLineAsync(text);
                    return;
                }
            }
            catch (Exception error) when (Database.IsAway(error))
            {
                // The service reports that itself.
            }
        }
    }

    private static string? Climb(FleetModel model)
    {
        Tally[] levels = model.Tallies.Pooled();
        double?[] rates = Isotonic.NonDecreasingRates(levels);
        IEnumerable<string> steps = Enumerable
            .Range(1, levels.Length - 1)
            .Select(outCount =>
                $"{rates[outCount] / rates[0]:0.#} times with {outCount} out ({Figure.Count(levels[outCount].Failures, "failure")})"
            );
        return levels.All(level => level.Failures > 0) ? $"  {model.Fleet.Name, -17}{string.Join(", ", steps)}" : null;
    }

    private async Task<string?> ComposeAsync(CancellationToken stop)
    {
        Page<Alert> firing = await new AlertList(null, null).FiringAsync(database, null, 100, stop);
        if (firing.Items.FirstOrDefault(alert => alert.Name == AlertName.SystemAtRisk) is not { } risk)
        {
            return null;
        }

        string?[] climbs = await Task.WhenAll(
            models.All.Select(async live => Climb(await live.CurrentAsync(forecasts: false, stop)))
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
