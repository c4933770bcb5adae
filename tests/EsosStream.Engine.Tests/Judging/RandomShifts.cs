using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>What happens in a plant of three-part systems, and what its people do, at random.</summary>
internal sealed class RandomShifts(Plant plant, Random random)
{
    private double hour = 100;

    public static string[] Systems { get; } = [.. Enumerable.Range(0, 6).Select(i => $"s{i}")];

    /// <summary>Every version of every event, planned ones too.</summary>
    public List<FleetEvent> Sent { get; } = [];

    /// <summary>Gives the fleet a record of failures and repairs, in which the first system is the worst.</summary>
    public async Task BeginAsync()
    {
        for (int i = 0; i < 30; i++)
        {
            FleetEvent failure = Any(Failed, 3 * i) with
            {
                System = Systems[i % 2 == 0 ? 0 : random.Next(Systems.Length)],
            };
            await SendAsync(Until(failure, (3 * i) + (5 * random.NextDouble())));
        }

        await plant.Analyst.FitAsync(default);
    }

    /// <summary>A few things happen, of which the lanes see some at once. Then time passes, and they catch up.</summary>
    public async Task StepAsync()
    {
        for (int things = random.Next(4); things > 0; things--)
        {
            await HappenAsync();
            await (random.Next(3) == 0 ? plant.States.StepAsync(default) : Task.CompletedTask);
        }

        hour += random.GetItems([0.001, 0.5, 1, 2, 4], 1)[0];
        plant.Now = Plant.At(hour).ToUtc();
        await SendAsync(plant.Event("", hour, Heartbeat));
        await plant.AtHourAsync(hour);
    }

    private static FleetEvent[] Until(FleetEvent start, double end)
    {
        Event outage = start.Event with { Until = Plant.At(end) };
        return [start with { Event = outage }, start with { Event = outage.OwnEnd() }];
    }

    private Task HappenAsync()
    {
        double late = hour - (random.Next(3) == 0 ? 6 * random.NextDouble() : 0);
        double start = hour + (random.Next(2) == 0 ? 3 * random.NextDouble() : 0);
        double end = start + 0.1 + (5 * random.NextDouble());
        return random.Next(14) switch
        {
            0 or 1 => SendAsync(Any(Failed, late)),
            2 => SendAsync(Until(Any(Failed, late), end)),
            3 or 4 or 5 => SendAsync(
                Earlier(
                    e => e.Type is Failed or Removed,
                    e => new(Plant.At(hour), random.Next(2) == 0 ? Repaired : Replaced, e.Subject)
                )
            ),
            6 => SendAsync(Until(Any(Removed, start), end)),
            7 or 8 => SendAsync(Until(Any(Removed, start), end)[0]),
            9 => SendAsync(
                Earlier(
                    e => e is { Type: Removed, Until: not null },
                    e => e with { Until = Plant.At(end + 3), Revision = Sent.Count }
                )
            ),
            10 => SendAsync(Earlier(e => e.Type != Heartbeat, e => e with { Retracted = true })),
            11 => StopAsync(late, end),
            12 => plant.Analyst.FitAsync(default),
            _ => HandleAsync(),
        };
    }

    private Task StopAsync(double from, double until)
    {
        string system = Systems[random.Next(Systems.Length)];
        return SendAsync(plant.Event(system, from, Stopped), plant.Event(system, until, Resumed));
    }

    private async Task HandleAsync()
    {
        foreach (Alert alert in (await plant.FiringAsync()).OrderBy(alert => (alert.System, alert.Name)))
        {
            HandlingKind? kind = random.GetItems<HandlingKind?>(
                [HandlingKind.Acknowledged, HandlingKind.Shelved, null],
                1
            )[0];
            Assert.NotNull(
                await plant.HandleAsync(
                    alert.System,
                    alert.Name,
                    kind,
                    kind == HandlingKind.Shelved ? TimeSpan.FromHours(2) : null
                )
            );
        }
    }

    private FleetEvent Any(EventType type, double at) =>
        plant.Event(Systems[random.Next(Systems.Length)], at, type, plant.Fleet.Components[random.Next(3)]);

    /// <summary>Follows up one of the last few events of a kind, if there is any.</summary>
    private FleetEvent[] Earlier(Func<Event, bool> suits, Func<Event, Event> follow) =>
        [
            .. Sent.Where(e => suits(e.Event) && !e.Event.Retracted)
                .TakeLast(random.Next(1, 6))
                .Take(1)
                .Select(e => e with { Event = follow(e.Event) }),
        ];

    private Task SendAsync(params FleetEvent[] events)
    {
        Sent.AddRange(events);
        return plant.SendAsync(events);
    }
}
