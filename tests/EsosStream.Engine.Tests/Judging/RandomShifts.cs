using EsosStream.Engine.Judging;
using EsosStream.Engine.Tests.Planning;
using EsosStream.Monitoring.Alerts;
using EsosStream.Monitoring.Events;
using static EsosStream.Monitoring.Events.EventType;

namespace EsosStream.Engine.Tests.Judging;

/// <summary>What happens in a plant of three-part systems, and what its people do, at random.</summary>
internal sealed class RandomShifts(Plant plant, Random random)
{
    private const double ClashNoticeHours = 14 * 24;

    private readonly Planner planner = new(plant);
    private readonly List<FleetEvent> sent = [];
    private readonly List<Booking> bookings = [];
    private double hour = 100;

    public static string[] Systems { get; } = [.. Enumerable.Range(0, 6).Select(i => $"s{i}")];

    /// <summary>Every version of every event that was sent, planned ones too, and what the booked jobs now say.</summary>
    public IEnumerable<FleetEvent> Said =>
        sent.Concat(
            bookings.SelectMany(job =>
                Until(plant.Event(job.System, job.From, Removed, job.Component), job.End).Take(job.IsDueBack ? 1 : 2)
            )
        );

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

        hour += random.GetItems([0.002, 0.5, 1, 2, 4], 1)[0];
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
        return random.Next(19) switch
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
                    e => e with { Until = Plant.At(end + 3), Revision = sent.Count }
                )
            ),
            10 => SendAsync(Earlier(e => e.Type != Heartbeat, e => e with { Retracted = true })),
            11 => StopAsync(late, end),
            12 => plant.Analyst.FitAsync(default),
            13 or 14 or 15 => BookAsync(start, end),
            16 or 17 => RebookAsync(start, end),
            _ => HandleAsync(),
        };
    }

    // Some lie just beyond a clash's notice, which then begins as time passes.
    private async Task BookAsync(double from, double end)
    {
        double ahead = random.Next(2) * ClashNoticeHours;
        FleetEvent part = Any(Removed, from);
        var job = new Booking(
            "",
            part.System,
            plant.Fleet.Components[part.Event.Component],
            from + ahead,
            end + ahead,
            IsDueBack: random.Next(2) == 0
        );
        bookings.Add(
            job with
            {
                Id = (await planner.BookAsync(job.Component, job.From, job.Until, job.DueBack, job.System)).Id,
            }
        );
    }

    /// <summary>Cancels a job, moves one that has not begun, or gives another end to one that has.</summary>
    private async Task RebookAsync(double from, double end)
    {
        if (bookings.Count == 0)
        {
            return;
        }

        Booking job = bookings[random.Next(bookings.Count)];
        bookings.Remove(job);
        if (random.Next(3) == 0)
        {
            await planner.CancelAsync(job.Id);
            return;
        }

        job = job with { From = job.From > hour ? from : job.From, End = end };
        bookings.Add(job);
        await planner.MoveAsync(job.Id, job.From, job.Until, job.DueBack);
    }

    private Task StopAsync(double from, double until)
    {
        string system = Systems[random.Next(Systems.Length)];
        return SendAsync(plant.Event(system, from, Stopped), plant.Event(system, until, Resumed));
    }

    private async Task HandleAsync()
    {
        foreach (Alert alert in (await plant.FiringAsync()).OrderBy(alert => (alert.Site, alert.System, alert.Name)))
        {
            HandlingKind? kind = random.GetItems<HandlingKind?>(
                [HandlingKind.Acknowledged, HandlingKind.Shelved, null],
                1
            )[0];
            Assert.NotNull(
                await new AlertDesk(plant.Store, plant).HandleAsync(
                    new(alert.Site is null ? plant.Fleet : null, alert.System, alert.Name, alert.Site),
                    kind,
                    kind == HandlingKind.Shelved ? TimeSpan.FromHours(2) : null,
                    "Ann",
                    note: null,
                    default
                )
            );
        }
    }

    private FleetEvent Any(EventType type, double at) =>
        plant.Event(Systems[random.Next(Systems.Length)], at, type, plant.Fleet.Components[random.Next(3)]);

    /// <summary>Follows up one of the last few events of a kind, if there is any.</summary>
    private FleetEvent[] Earlier(Func<Event, bool> suits, Func<Event, Event> follow) =>
        [
            .. sent.Where(e => suits(e.Event) && !e.Event.Retracted)
                .TakeLast(random.Next(1, 6))
                .Take(1)
                .Select(e => e with { Event = follow(e.Event) }),
        ];

    private async Task SendAsync(params FleetEvent[] events)
    {
        sent.AddRange(events);
        await plant.SendAsync(events);
    }

    private sealed record Booking(string Id, string System, string Component, double From, double End, bool IsDueBack)
    {
        public double? Until => IsDueBack ? null : End;

        public double? DueBack => IsDueBack ? End : null;
    }
}
