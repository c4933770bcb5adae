using System.Diagnostics;
using EsosStream.Testing;

namespace EsosStream.Browser.Tests;

/// <summary>
/// A real <c>esos serve</c> on the fleets of <see cref="Plant"/>. As a fixture it holds their events too.
/// </summary>
public sealed class ServedPlant : IAsyncLifetime
{
    private readonly TemporaryDirectory directory = new();

    public EsosProcess Service { get; private set; } = null!;

    public Uri Address(string page = "") => new(Service.Address, page);

    public async ValueTask InitializeAsync()
    {
        await StartAsync();
        await Service.PostEventsAsync([
            .. Plant.Tanks,
            .. Plant.Signs,
            .. Plant.Others,
            Plant.Event("tanks", "line-3", "failed", 1, "<i>tank-9</i>"),
        ]);
    }

    public async Task StartAsync(params (string Name, string Value)[] variables)
    {
        ProcessStartInfo serve = EsosProcess.Command(
            "serve",
            "--fleets",
            directory.Write("fleets.yaml", Plant.Fleets),
            "--database",
            await Servers.NewDatabaseAsync()
        );
        foreach ((string name, string value) in variables)
        {
            serve.Environment[name] = value;
        }

        Service = await EsosProcess.StartAsync(serve);
        await Service.ReadinessAsync("ready");
    }

    public async ValueTask DisposeAsync()
    {
        await Service.DisposeAsync();
        directory.Dispose();
    }
}
