using EsosStream.Storage.Fleets;

namespace EsosStream.Service;

/// <summary>Each fleet's model, shared by its judge, the API and the metrics.</summary>
internal sealed class LiveModels(FleetStore store, TimeProvider clock) : IDisposable
{
    private readonly Dictionary<string, LiveModel> byName = store.Fleets.ToDictionary(
        fleet => fleet.Name,
        fleet => new LiveModel(store, fleet, clock)
    );

    public IEnumerable<LiveModel> All => byName.Values;

    public LiveModel? Find(string fleet) => byName.GetValueOrDefault(fleet);

    public void Dispose()
    {
        foreach (LiveModel model in All)
        {
            model.Dispose();
        }
    }
}
