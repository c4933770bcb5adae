using EsosStream.Statistics.Forecasting;

namespace EsosStream.Statistics.Repairs;

/// <summary>A component that is out now, with no known end.</summary>
/// <param name="Spent">For how long so far.</param>
internal readonly record struct OpenOutage(int Component, double Spent, RepairTimes Times);

/// <summary>Work that is booked between two times from now, whatever happens.</summary>
/// <param name="Component">Null for a stop of the whole system.</param>
internal readonly record struct Booking(int? Component, double From, double Until);

/// <summary>What is known of when a system's components go out and come back. Times are in time units.</summary>
internal sealed record Maintenance
{
    /// <summary>Nothing comes back.</summary>
    public static Maintenance None { get; } = new();

    /// <summary>Of the failures to come; null if they are not repaired.</summary>
    public RepairTimes? Repairs { get; init; }

    /// <summary>The share of repairs after which the part is new.</summary>
    public double Renewed { get; init; }

    public OpenOutage[] Open { get; init; } = [];

    public Booking[] Bookings { get; init; } = [];

    /// <summary>The components that are out now only because of a booking.</summary>
    public ulong Held { get; init; }

    /// <summary>The components that are out now and will come back.</summary>
    public ulong Returning => Open.Length == 0 ? Held : Held | Bits.Of(Open.Select(outage => outage.Component));

    /// <summary>Whether anything comes back by chance, rather than by the calendar.</summary>
    public bool HasRepairs => Repairs is not null || Open.Length > 0;

    /// <summary>The least mean time that any of <see cref="Open"/> takes.</summary>
    public double? QuickestOpen => Open.Min(outage => (double?)outage.Times.Mean);

    /// <summary>The bookings alone.</summary>
    public Maintenance AsPlanned => new() { Bookings = Bookings, Held = Held };

    /// <summary>With nothing known or booked for these components.</summary>
    public Maintenance Without(ulong components) =>
        ReferenceEquals(this, None)
            ? this
            : this with
            {
                Open = Array.FindAll(Open, outage => !Bits.Has(components, outage.Component)),
                Bookings = Array.FindAll(Bookings, job => job.Component is not { } own || !Bits.Has(components, own)),
                Held = Held & ~components,
            };

    /// <summary>With these components in now. Work on them that has not begun stays booked.</summary>
    public Maintenance WithBack(ulong components) =>
        Bookings.Length == 0
            ? Without(components)
            : Without(components) with
            {
                Bookings = Array.FindAll(Bookings, job =>
                    job is not { Component: { } own, From: 0 } || !Bits.Has(components, own)
                ),
            };

    public bool Equals(Maintenance? other) =>
        other is not null
        && (Repairs, Renewed, Held) == (other.Repairs, other.Renewed, other.Held)
        && Open.SequenceEqual(other.Open)
        && Bookings.SequenceEqual(other.Bookings);

    public override int GetHashCode() => HashCode.Combine(Repairs, Open.Sum(outage => outage.Spent));
}
