using EsosStream.Engine;
using EsosStream.Engine.Views;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Reports;
using EsosStream.Output;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;

namespace EsosStream.Demo;

/// <summary>The demo's point in a few lines, for those who have no browser at hand.</summary>
internal sealed class FirstLook(Worker worker)
{
    /// <summary>Waits until every fleet's history is analysed and a system is at risk.</summary>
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

    private static async Task<string?> LoadSharingAsync(FleetView view, CancellationToken stop)
    {
        LoadSharingEffect? load = (await view.EffectsAsync(stop))?.LoadSharing;
        return load?.Ratio is null
            ? null
            : $"  {view.Fleet.Name.PadRight(17)}{Figure.Of(load.Ratio)} times "
                + $"({Figure.Range(load.Lower, load.Upper)}), raw {Figure.Of(load.Raw)}";
    }

    private async Task<string?> ComposeAsync(CancellationToken stop)
    {
        AlertPage firing = await worker.Database.ReadAsync(
            snapshot => new AlertList().FiringAsync(snapshot, after: null, limit: 100),
            stop
        );
        if (firing.Items.FirstOrDefault(alert => alert.Name == AlertName.SystemAtRisk) is not { } risk)
        {
            return null;
        }

        string?[] ratios = await Task.WhenAll(worker.Fleets.Values.Select(fleet => LoadSharingAsync(fleet, stop)));
        return ratios.Contains(null)
            ? null
            : $"""
                Hazard with one component out against none, all else equal:
                {string.Join(Environment.NewLine, ratios)}
                Firing now, in {risk.Fleet}:
                  {risk.Summary}

                """;
    }
}
