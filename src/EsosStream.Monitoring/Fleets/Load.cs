namespace EsosStream.Monitoring.Fleets;

/// <summary>A demand, and what each component can carry of it. A system is down while those that are in cannot meet it.</summary>
/// <param name="Capacities">By component of the fleet, with 0 for one that the system does not have.</param>
public sealed record Load(IReadOnlyList<double> Capacities, double Demand)
{
    public bool Equals(Load? other) => Demand == other?.Demand && Capacities.SequenceEqual(other.Capacities);

    public override int GetHashCode() => HashCode.Combine(Demand, Capacities.Sum());
}
