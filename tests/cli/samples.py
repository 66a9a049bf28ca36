"""Pictures of known dimension, and files written by other libraries than the project's."""

import numpy as np
import pydicom
from PIL import Image
from pydicom.dataset import Dataset, FileDataset, FileMetaDataset


def gasket(order=7):
    y, x = np.indices((2**order, 2**order))
    return np.where(x & y == 0, 255, 0).astype(np.uint8)


def sponge(order):
    kept = np.ones((3**order,) * 3, bool)
    for digit in range(order):
        middle = (np.arange(3**order) // 3**digit % 3 == 1).astype(np.uint8)
        kept &= middle[:, None, None] + middle[:, None] + middle < 2
    return kept.astype(np.uint8) * 255


def noise(shape, seed=0, high=256, dtype=np.uint8):
    return np.random.default_rng(seed).integers(0, high, shape).astype(dtype)


def save(path, pixels):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(path)
    return path


def brownian(side, hurst=0.5, seed=0):
    """A rough surface with deviation 1, by spectral synthesis."""
    frequency = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side)))
    frequency[0, 0] = np.inf
    white = np.fft.fft2(np.random.default_rng(seed).normal(size=(side, side)))
    surface = np.fft.ifft2(white * frequency ** -(hurst + 1)).real
    return surface / surface.std()


def save_dicom(path, pixels, z=0.0, series="1.2.3"):
    meta = FileMetaDataset()
    meta.MediaStorageSOPClassUID = "1.2.840.10008.5.1.4.1.1.2"
    meta.MediaStorageSOPInstanceUID = pydicom.uid.generate_uid()
    meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    data = FileDataset(path, {}, file_meta=meta, preamble=bytes(128))
    data.is_little_endian, data.is_implicit_VR = True, False
    data.SOPClassUID = meta.MediaStorageSOPClassUID
    data.SOPInstanceUID = meta.MediaStorageSOPInstanceUID
    data.Modality, data.PatientName, data.SeriesInstanceUID = "CT", "SECRET", series
    data.ImagePositionPatient, data.ImageOrientationPatient = [0, 0, z], [1, 0, 0, 0, 1, 0]
    data.PixelSpacing = [0.5, 0.5]
    data.Rows, data.Columns = pixels.shape
    data.SamplesPerPixel, data.PhotometricInterpretation = 1, "MONOCHROME2"
    data.BitsAllocated, data.BitsStored, data.HighBit, data.PixelRepresentation = 16, 16, 15, 0
    data.PixelData = pixels.astype("<u2").tobytes()
    path.parent.mkdir(parents=True, exist_ok=True)
    data.save_as(path, write_like_original=False)
    return path


def save_segmentation(path, frames, down=1, fraction=None):
    """A DICOM SEG beside `save_dicom`'s slices, of (segment, corner, pixels) for each frame."""

    def items(**attributes):
        item = Dataset()
        for name, value in attributes.items():
            setattr(item, name, value)
        return [item]

    stack = np.array([pixels for _, _, pixels in frames], np.uint8)
    data = pydicom.dcmread(save_dicom(path, stack[0]))
    del data.ImagePositionPatient, data.ImageOrientationPatient, data.PixelSpacing
    data.SOPClassUID, data.Modality = "1.2.840.10008.5.1.4.1.1.66.4", "SEG"
    data.NumberOfFrames, data.SegmentationType = len(frames), "FRACTIONAL" if fraction else "BINARY"
    data.BitsAllocated = data.BitsStored = 8 if fraction else 1
    data.HighBit = data.BitsStored - 1
    if fraction:
        data.MaximumFractionalValue = fraction
    data.SegmentSequence = [items(SegmentNumber=n)[0] for n in sorted({f[0] for f in frames})]
    data.SharedFunctionalGroupsSequence = items(
        PlaneOrientationSequence=items(ImageOrientationPatient=[1, 0, 0, 0, down, 0]),
        PixelMeasuresSequence=items(PixelSpacing=[0.5, 0.5], SliceThickness=0.5),
    )
    data.PerFrameFunctionalGroupsSequence = [
        items(
            PlanePositionSequence=items(ImagePositionPatient=list(corner)),
            SegmentIdentificationSequence=items(ReferencedSegmentNumber=segment),
        )[0]
        for segment, corner, _ in frames
    ]
    data.PixelData = (stack if fraction else np.packbits(stack, bitorder="little")).tobytes()
    data.save_as(path)
    return path


def decoded(fuzzyfd, *words):
    """The record, the values and the region, or None, of each subject that the program reads."""
    found = []
    for record in fuzzyfd.records("pixels", *words, "-o", "decoded"):
        shape = record["shape"]
        with (fuzzyfd.folder / record["raw"]).open("rb") as raw:
            values = np.fromfile(raw, record["type"], np.prod(shape)).reshape(shape)
            region = np.fromfile(raw, "u1").reshape(shape) if record["has_region"] else None
        found.append((record, values, region))
    return found


def outcome(record):
    """What must agree between two ways of measuring the same pixels."""
    keys = ("method", "status", "dimension", "scales", "counts", "level", "level_counts")
    return [record[key] for key in keys]


def outcomes(records):
    return [outcome(record) for record in records]
