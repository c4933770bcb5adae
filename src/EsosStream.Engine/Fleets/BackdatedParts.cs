using EsosStream.Monitoring.Fleets;
using EsosStream.Storage;
using EsosStream.Storage.Fleets;
using EsosStream.Storage.Schema;
using EsosStream.Storage.Systems;

namespace EsosStream.Engine.Fleets;

/// <summary>
/// Finds the components that a changed fleet file adds to systems without a date. That may mend an omission, so it is
/// allowed; but a part that is really new would be given hours that it never ran.
/// </summary>
internal static class BackdatedParts
{
    /// <summary>Null if there are none.</summary>
    /// <param name="row">The fleet as it is stored, before the change.</param>
    public static async Task<string?> WarningAsync(Transaction transaction, FleetRow row, Fleet fleet)
    {
        (StoredDesign before, StoredDesign now) = (StoredDesign.Parse(row.Design), StoredDesign.Of(fleet));
        if (before.Systems == now.Systems && before.Components.SequenceEqual(now.Components))
        {
            return null;
        }

        Dictionary<string, Listing> listed = (await ListingTable.ReadAsync(transaction, row.Id)).ToDictionary(one =>
            one.Name
        );
        string[] AddedTo(string system) =>
            [
                .. fleet
                    .DesignsOf(system)
                    .First.LineUp.Select(component => fleet.Components[component])
                    .Except(
                        listed.GetValueOrDefault(system)?.LineUp?.Select(component => before.Components[component])
                            ?? before.Components
                    ),
            ];

        string[] systems =
        [
            .. (await SystemScan.NamesAsync(transaction, row.Id))
                .Union(listed.Keys.Where(fleet.Systems.Contains))
                .Where(system => AddedTo(system).Length > 0)
                .Order(StringComparer.Ordinal),
        ];
        if (systems is not [var first, ..])
        {
            return null;
        }

        string others = systems.Length == 1 ? "" : $" and {systems.Length - 1:N0} more";
        return $"In the fleet {fleet.Name}, {string.Join(", ", AddedTo(first))} is added to {first}{others} with no date, "
            + "so it counts as having run from the start: the failure rates fall, and past outages may vanish. "
            + "If it is a new part, give each system its old 'components' and a dated entry under 'changes', "
            + "or a row with 'from' in the register.";
    }
}
