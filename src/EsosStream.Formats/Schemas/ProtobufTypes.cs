using Google.Protobuf.Reflection;

namespace EsosStream.Formats.Schemas;

internal sealed record ProtobufMessage(DescriptorProto Descriptor, bool IsProto3)
{
    /// <summary>Whether the field is left off the wire when it is 0, false, empty or its enum's first.</summary>
    public bool OmitsZero(FieldDescriptorProto field) =>
        IsProto3
        && field is { Proto3Optional: false, type: not FieldDescriptorProto.Type.TypeMessage }
        && !field.ShouldSerializeOneofIndex();
}

/// <summary>The types of one .proto file and of those that it imports, by their full names.</summary>
internal sealed class ProtobufTypes
{
    public const string Timestamp = ".google.protobuf.Timestamp";

    /// <summary>The parser's numbers for an unknown option, and for a map that is written as its entries.</summary>
    private static readonly int[] Harmless = [7, 24];

    private readonly Dictionary<FieldDescriptorProto, LogicalType> logicalTypes = [];
    private readonly Dictionary<string, ProtobufMessage> messages = [];
    private readonly Dictionary<(string Enum, int Number), string> names = [];
    private readonly FileDescriptorProto root;

    public ProtobufTypes(IReadOnlyList<SchemaText> texts)
    {
        var files = new FileDescriptorSet { FileSystem = new Texts(texts) };
        files.AddImportPath("");
        files.Add(texts[^1].Name, includeInOutput: true, new StringReader(texts[^1].Text));
        files.Process();
        if (
            files.GetErrors().FirstOrDefault(error => error.IsError && !Harmless.Contains(error.ErrorNumber)) is
            { } wrong
        )
        {
            throw new FormatException($"line {wrong.LineNumber}: {wrong.Message}");
        }

        root = files.Files[0];
        foreach (FileDescriptorProto file in files.Files)
        {
            Add(ScopeOf(file), file.MessageTypes, file.EnumTypes, file.Syntax == "proto3");
        }
    }

    public ProtobufMessage Message(string name) =>
        messages.GetValueOrDefault(name) ?? throw new FormatException($"the schema lacks the type {name}");

    public LogicalType? LogicalTypeOf(FieldDescriptorProto field) => logicalTypes.GetValueOrDefault(field);

    /// <summary>Null for a number that the enum does not have.</summary>
    public string? NameOf(string enumeration, int number) => names.GetValueOrDefault((enumeration, number));

    /// <param name="path">The place of a type in the file, then that of a type within it, and so on.</param>
    public ProtobufMessage At(List<long> path)
    {
        (string name, List<DescriptorProto> choices) = (ScopeOf(root), root.MessageTypes);
        foreach (long index in path)
        {
            DescriptorProto chosen =
                index >= 0 && index < choices.Count
                    ? choices[(int)index]
                    : throw new FormatException("the schema has no message type at the place that the prefix gives");
            (name, choices) = ($"{name}.{chosen.Name}", chosen.NestedTypes);
        }

        return Message(name);
    }

    private static string ScopeOf(FileDescriptorProto file) =>
        string.IsNullOrEmpty(file.Package) ? "" : $".{file.Package}";

    /// <summary>Kafka Connect's name for a field's type is among the <c>params</c> of its <c>field_meta</c>.</summary>
    private static LogicalType? StatedTypeOf(FieldDescriptorProto field)
    {
        string? Part(UninterpretedOption[] parameter, string name) =>
            Array.Find(parameter, part => part.Names[^1].name_part == name)?.AggregateValue;

        UninterpretedOption[]? named = field
            .Options?.UninterpretedOptions.Where(option => option.Names is [_, { name_part: "params" }, _])
            .Chunk(2)
            .FirstOrDefault(parameter => Part(parameter, "key") == "connect.name");
        return named is null ? null : LogicalType.Named(Part(named, "value"));
    }

    private void Add(string scope, List<DescriptorProto> types, List<EnumDescriptorProto> enums, bool isProto3)
    {
        foreach (EnumDescriptorProto enumeration in enums)
        {
            enumeration.Values.ForEach(value =>
                names.TryAdd(($"{scope}.{enumeration.Name}", value.Number), value.Name)
            );
        }

        foreach (DescriptorProto type in types)
        {
            messages[$"{scope}.{type.Name}"] = new(type, isProto3);

            // Debezium's row, whose timestamps have no zone. Those that have one are text.
            bool isTableRow =
                type.Name == "Value"
                && (
                    type == root.MessageTypes.FirstOrDefault() || scope.EndsWith(".Envelope", StringComparison.Ordinal)
                );
            foreach (FieldDescriptorProto field in type.Fields)
            {
                LogicalType? ofRow = isTableRow ? new(LogicalKind.LocalTime) : null;
                if ((field.TypeName == Timestamp ? ofRow : StatedTypeOf(field)) is { } logical)
                {
                    logicalTypes[field] = logical;
                }
            }

            Add($"{scope}.{type.Name}", type.NestedTypes, type.EnumTypes, isProto3);
        }
    }

    /// <summary>
    /// Imports come from the registry, or are the parser's own copies of Google's. None comes from disk.
    /// </summary>
    private sealed class Texts(IReadOnlyList<SchemaText> texts) : IFileSystem
    {
        /// <summary>
        /// Those that the registry knows without a reference, and the parser does not. Options change no bytes.
        /// </summary>
        private static readonly Dictionary<string, string> BuiltIn = new()
        {
            ["confluent/meta.proto"] = "",
            ["confluent/type/decimal.proto"] =
                "package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }",
            ["confluent/type/variant.proto"] = "package confluent.type; message Variant {}",
            ["google/type/decimal.proto"] = "package google.type; message Decimal { string value = 1; }",
            ["google/type/phone_number.proto"] = "package google.type; message PhoneNumber {}",
            ["google/type/interval.proto"] = """
                package google.type; import "google/protobuf/timestamp.proto";
                message Interval { google.protobuf.Timestamp start_time = 1; google.protobuf.Timestamp end_time = 2; }
                """,
        };

        public bool Exists(string path) => BuiltIn.ContainsKey(path) || texts.Any(text => text.Name == path);

        public TextReader OpenText(string path) =>
            new StringReader(
                BuiltIn.TryGetValue(path, out string? known)
                    ? $"syntax = \"proto3\"; {known}"
                    : texts.First(text => text.Name == path).Text
            );
    }
}
