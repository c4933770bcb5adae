using EsosStream.Formats.Records;
using EsosStream.Formats.Schemas;

namespace EsosStream.Formats.Fleets;

/// <summary>A mapping's <c>schema</c>.</summary>
internal static class SchemaSection
{
    /// <param name="fields">From a field's standard name to its column.</param>
    public static Dictionary<string, string> Read(Setting? setting, IReadOnlyDictionary<string, string> fields)
    {
        string[] columns = [.. FieldPaths.FieldNames.Select(field => fields.GetValueOrDefault(field, field))];
        Dictionary<string, string> types = [];
        foreach ((Setting column, Setting type) in setting?.Entries() ?? [])
        {
            if (!columns.Contains(column.Name()))
            {
                throw column.Wrong(
                    $"{Names.Quote(column.Name())} is not among the columns of 'fields'{Names.Suggest(column.Name(), columns)}"
                );
            }

            types[column.Name()] = LogicalType.Declared(type.Name()) is not null
                ? type.Name()
                : throw type.Wrong(
                    $"{Names.Quote(type.Name())} is not one of {string.Join(", ", LogicalType.Declarable)}"
                );
        }

        return types;
    }
}
