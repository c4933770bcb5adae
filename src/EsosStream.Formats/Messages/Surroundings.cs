using System.Text;
using EsosStream.Formats.Records;

namespace EsosStream.Formats.Messages;

/// <summary>Gives a record the fields that came beside it.</summary>
internal static class Surroundings
{
    /// <summary>A mapping looks only one layer out, so each layer takes over what those outside it have.</summary>
    public static void FillFrom(this Record record, Record? outer)
    {
        for (int slot = 0; outer is not null && slot < record.Slots; slot++)
        {
            if (!record.Has(slot) && outer.Has(slot))
            {
                record.Set(slot, outer[slot].Kind, outer[slot].Text);
            }
        }
    }

    /// <summary>Returns the key's text, if a mapping reads it and the record did not have it.</summary>
    public static string? SetKey(this Record record, FieldPaths paths, byte[]? key)
    {
        if (key is null || paths.KeySlot == FieldPaths.NoSlot || record.Has(paths.KeySlot))
        {
            return null;
        }

        // A longer one could name nothing, and would be copied into each rejection.
        string text = Encoding.UTF8.GetString(key, 0, Math.Min(key.Length, Limits.KeyBytes));
        record.Set(paths.KeySlot, CellKind.Text, text);
        return text;
    }
}
