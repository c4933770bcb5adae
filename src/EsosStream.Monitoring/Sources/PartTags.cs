using EsosStream.Monitoring.Events;

namespace EsosStream.Monitoring.Sources;

/// <summary>A part is out while any of its tags says so. The store's queries follow the same rule.</summary>
public static class PartTags
{
    /// <summary>
    /// The tags' changes, less each repair at whose time another tag of the part still says that it is out.
    /// Failures all stay, so that a tag which is stuck hides none.
    /// </summary>
    /// <param name="changes">Those of each tag of one part, in order.</param>
    public static IEnumerable<Event> Combine(IReadOnlyList<IReadOnlyList<Event>> changes)
    {
        bool[] saysOut = new bool[changes.Count];
        IEnumerable<(int Tag, Event Change)> all = changes.SelectMany(
            (own, tag) => own.Select(change => (tag, change))
        );
        foreach (var instant in all.GroupBy(one => one.Change.Time).OrderBy(instant => instant.Key))
        {
            foreach ((int tag, Event change) in instant)
            {
                saysOut[tag] = change.Type is EventType.Failed or EventType.Removed;
            }

            bool isOut = saysOut.Contains(true);
            foreach ((_, Event change) in instant)
            {
                // Tags that name no component need not be of the same one.
                if (!isOut || change is not { Type: EventType.Repaired, Subject.Component: not null })
                {
                    yield return change;
                }
            }
        }
    }
}
