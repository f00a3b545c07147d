using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Parquet.Meta;

namespace AggregationService.Tables.Formats.Parquet;

/// <summary>
/// The library parses a copy of a file's footer, where <see cref="WatchedStream"/> cannot stop it. So its own parser,
/// which is internal, is first tried on a copy that is watched.
/// </summary>
internal static class ParquetFooter
{
    private const string ThriftReader = "Parquet.Meta.Proto.ThriftCompactProtocolReader, Parquet";
    private const int TrailerLength = 8;
    private const int DeepestNesting = 32;

    /// <summary>Throws unless the stream ends in a footer that the library can finish.</summary>
    public static FileMetaData Check(Stream file)
    {
        Span<byte> trailer = stackalloc byte[TrailerLength];
        file.Seek(-TrailerLength, SeekOrigin.End);
        file.ReadExactly(trailer);
        var length = BinaryPrimitives.ReadUInt32LittleEndian(trailer);
        if (!trailer.EndsWith("PAR1"u8) || length > file.Length - TrailerLength)
        {
            throw new InvalidDataException("It has no footer.");
        }

        var footer = new byte[length];
        file.Seek(-TrailerLength - length, SeekOrigin.End);
        file.ReadExactly(footer);
        file.Position = 0;
        using var watched = new WatchedStream(new MemoryStream(footer));
        var metadata = Read(null, NewReader(watched));
        CheckNesting(metadata.Schema);
        return metadata;
    }

    /// <summary>The schema is a tree written as a list, and is rebuilt by recursion.</summary>
    private static void CheckNesting(List<SchemaElement> schema)
    {
        var childrenLeft = new Stack<int>();
        foreach (var element in schema)
        {
            while (childrenLeft.TryPeek(out var left) && left <= 0)
            {
                childrenLeft.Pop();
            }

            if (childrenLeft.TryPop(out var siblings))
            {
                childrenLeft.Push(siblings - 1);
            }

            childrenLeft.Push(element.NumChildren ?? 0);
            if (childrenLeft.Count > DeepestNesting)
            {
                throw new InvalidDataException("Its columns are nested too deeply.");
            }
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(ThriftReader)]
    private static extern object NewReader(Stream stream);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod)]
    private static extern FileMetaData Read(FileMetaData? owner, [UnsafeAccessorType(ThriftReader)] object reader);
}
